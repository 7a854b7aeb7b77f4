# What the EBS driver may do. Its storage class is in ../../kubernetes/aws.

data "aws_iam_policy_document" "pods_may_assume" {
  statement {
    actions = ["sts:AssumeRole", "sts:TagSession"]

    principals {
      type        = "Service"
      identifiers = ["pods.eks.amazonaws.com"]
    }
  }
}

resource "aws_iam_role" "ebs_driver" {
  name               = "${var.name}-${var.region}-ebs-driver"
  assume_role_policy = data.aws_iam_policy_document.pods_may_assume.json
}

resource "aws_iam_role_policy_attachment" "ebs_driver" {
  role       = aws_iam_role.ebs_driver.name
  policy_arn = "arn:aws:iam::aws:policy/service-role/AmazonEBSCSIDriverPolicy"
}
