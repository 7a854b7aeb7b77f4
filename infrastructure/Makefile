# Ringcache on AWS, in the order of the targets. See docs/deployment.md.

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.NOTPARALLEL:
.PHONY: help bootstrap init plan apply connect build-push secrets deploy destroy

NAME ?= ringcache
REGION ?= ap-southeast-2
TAG ?= $(shell git rev-parse --short HEAD)
STATE_BUCKET ?= $(NAME)-state-$(REGION)-$(account)

# The kubectl context. It is always named, so that whichever is current is never touched.
CONTEXT ?= $(NAME)-$(REGION)

export TF_VAR_name := $(NAME)
export TF_VAR_region := $(REGION)

terraform := terraform -chdir=terraform/cluster
kubectl := kubectl --context $(CONTEXT) --namespace cache
account = $(or $(shell aws sts get-caller-identity --query Account --output text),$(error no AWS account; sign in first))
output = $(or $(shell $(terraform) output -raw $(1)),$(error Terraform has no $(1); run "make apply" first))

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 12

bootstrap: ## Create the S3 bucket for Terraform's state, once
	terraform -chdir=terraform/bootstrap init
	terraform -chdir=terraform/bootstrap workspace select -or-create $(NAME)-$(REGION)
	terraform -chdir=terraform/bootstrap apply -var state_bucket=$(STATE_BUCKET)

init: ## Point Terraform at that bucket
	$(terraform) init -reconfigure -backend-config=bucket=$(STATE_BUCKET) -backend-config=region=$(REGION)

plan: init ## Show what apply would change
	$(terraform) plan

apply: init ## Create or change the VPC, the EKS cluster and the image repository
	$(terraform) apply

connect: init ## Add the cluster to kubectl
	aws eks update-kubeconfig --region $(REGION) --name $(call output,cluster_name) --alias $(CONTEXT)

build-push: init ## Build the image and push it as TAG
	docker build --platform linux/amd64 --tag $(call output,repository_url):$(TAG) ..
	aws ecr get-login-password --region $(REGION) | \
	  docker login --username AWS --password-stdin $(firstword $(subst /, ,$(call output,repository_url)))
	docker push $(call output,repository_url):$(TAG)

secrets: ## Generate the tokens, unless the cluster has them
	$(kubectl) apply -f kubernetes/base/namespace.yaml
	@random() { head -c 24 /dev/urandom | od -An -vtx1 | tr -d ' \n'; }; \
	present=$$($(kubectl) get secret ringcache --ignore-not-found -o name); \
	[[ $$present ]] || $(kubectl) create secret generic ringcache \
	  --from-file=cluster-token=<(random) --from-file=admin-token=<(random) \
	  --from-file=api-token=<(random) --from-file=grafana-password=<(random)

deploy: init secrets ## Run the image TAG, and wait until it is up
	mkdir -p kubernetes/release
	printf 'resources: [../aws]\nimages: [{name: ringcache, newName: "%s", newTag: "%s"}]\n' \
	  $(call output,repository_url) $(TAG) >kubernetes/release/kustomization.yaml
	$(kubectl) apply -k kubernetes/release
	for each in statefulset/aux statefulset/master deployment/nginx; do \
	  $(kubectl) rollout status $$each --timeout 20m; \
	done
	$(kubectl) get service ringcache

# Kubernetes made the load balancer, and must delete it before Terraform can delete its subnets.
destroy: ## Delete the cluster, after asking
	@read -rp 'This deletes $(NAME) in $(REGION), with its images. Type its name to go on: ' answer; \
	[[ $$answer == '$(NAME)' ]] || { echo 'Nothing was deleted.'; exit 1; }
	$(MAKE) init
	if aws eks list-clusters --region $(REGION) --output text | grep -x 'CLUSTERS.$(NAME)'; then \
	  aws eks update-kubeconfig --region $(REGION) --name $(NAME) --alias $(CONTEXT); \
	  $(kubectl) delete namespace cache --ignore-not-found; \
	fi
	$(terraform) destroy -auto-approve
	@echo "The state bucket and the nodes' EBS volumes are kept, and still cost money."
