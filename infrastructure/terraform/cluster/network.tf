data "aws_availability_zones" "usable" {
  state = "available"

  # Leaves out Local Zones, where EKS has no control plane.
  filter {
    name   = "opt-in-status"
    values = ["opt-in-not-required"]
  }
}

locals {
  zones = slice(data.aws_availability_zones.usable.names, 0, var.zone_count)
}

module "vpc" {
  source  = "terraform-aws-modules/vpc/aws"
  version = "~> 6.6"

  name = var.name
  cidr = var.vpc_cidr
  azs  = local.zones

  # A sixteenth of the VPC each: private ones from the lower half, public ones from the upper.
  private_subnets = [for index in range(var.zone_count) : cidrsubnet(var.vpc_cidr, 4, index)]
  public_subnets  = [for index in range(var.zone_count) : cidrsubnet(var.vpc_cidr, 4, 8 + index)]

  enable_nat_gateway = true
  single_nat_gateway = var.single_nat_gateway

  # Where Kubernetes puts an internal load balancer.
  private_subnet_tags = { "kubernetes.io/role/internal-elb" = "1" }
}
