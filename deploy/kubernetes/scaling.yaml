apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef: {name: worker}
  minReplicaCount: 1 # workers also send the webhooks and take back lost jobs
  maxReplicaCount: 20
  # Kubernetes chooses which worker to stop, and may choose a busy one. That worker hands its job
  # back, and another goes on from the stored plan.
  triggers:
    # One count of both waiting and running jobs: of two triggers, only the larger would count.
    - type: metrics-api
      metadata:
        url: http://api.dvap.svc/metrics
        format: prometheus
        valueLocation: dvap_jobs_unfinished
        targetValue: "1"
