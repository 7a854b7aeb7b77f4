variable "name" {
  description = "Names the cluster and everything that belongs to it."
  type        = string
  default     = "ringcache"
}

variable "region" {
  description = "AWS region."
  type        = string
  default     = "ap-southeast-2"
}

variable "vpc_cidr" {
  description = "Addresses of the VPC; a /20 or larger."
  type        = string
  default     = "10.0.0.0/16"
}

variable "zone_count" {
  description = "Availability zones, each with a public and a private subnet."
  type        = number
  default     = 3

  validation {
    condition     = var.zone_count >= 2 && var.zone_count <= 6
    error_message = "The zone count must be from 2, which EKS needs, to 6."
  }
}

variable "single_nat_gateway" {
  description = "One NAT gateway for all zones, or else one in each."
  type        = bool
  default     = true
}

variable "kubernetes_version" {
  description = "From 1.35 a pod is told its zone, which Ringcache spreads copies by."
  type        = string
  default     = "1.36"
}

variable "api_allowed_cidrs" {
  description = "Addresses that may reach the Kubernetes API, which also asks for AWS credentials."
  type        = list(string)
  default     = ["0.0.0.0/0"]
}

variable "instance_type" {
  description = "Type of the worker machines; x86-64, as the image is."
  type        = string
  default     = "t3.medium"
}

variable "instance_count" {
  description = "Number of worker machines."
  type        = number
  default     = 3
}
