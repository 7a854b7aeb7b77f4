# The bucket that holds the state of ../cluster. Its own state stays on the machine that made it.

terraform {
  required_version = ">= 1.11"

  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 6.28"
    }
  }
}

provider "aws" {
  region = var.region
}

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

variable "state_bucket" {
  description = "Name of the bucket, which must be unique in all of AWS."
  type        = string
}

resource "aws_s3_bucket" "state" {
  bucket = var.state_bucket
  tags   = { Project = var.name }

  lifecycle {
    prevent_destroy = true
  }
}

resource "aws_s3_bucket_versioning" "state" {
  bucket = aws_s3_bucket.state.id

  versioning_configuration {
    status = "Enabled"
  }
}

resource "aws_s3_bucket_public_access_block" "state" {
  bucket                  = aws_s3_bucket.state.id
  block_public_acls       = true
  block_public_policy     = true
  ignore_public_acls      = true
  restrict_public_buckets = true
}
