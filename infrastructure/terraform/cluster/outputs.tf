output "cluster_name" {
  description = "Name of the EKS cluster."
  value       = module.eks.cluster_name
}

output "repository_url" {
  description = "Where the image is pushed."
  value       = aws_ecr_repository.image.repository_url
}

output "vpc_id" {
  description = "The VPC from which the cache can be reached."
  value       = module.vpc.vpc_id
}
