resource "aws_ecr_repository" "image" {
  name = var.name
  # Pods restart only when the tag changes, so a tag must always mean the same image.
  image_tag_mutability = "IMMUTABLE"
  force_delete         = true

  image_scanning_configuration {
    scan_on_push = true
  }
}
