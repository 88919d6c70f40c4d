{{- /* Not hooks: a hook would run before Strimzi's cluster exists. Use --wait-for-jobs. */}}
{{- $own := dict "root" . "component" "jobs" }}
{{- /* A Job cannot be changed, so each revision has new ones, even where the number stays 1. */}}
{{- $revision := list .Release.Revision .Chart.Version .Chart.AppVersion .Values | toJson | sha256sum | trunc 8 }}
{{- range $command := list "topics" "migrate" }}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "forewave.name" $ }}-{{ $command }}-{{ $revision }}
  labels:
    {{- include "forewave.labels" $ | nindent 4 }}
spec:
  backoffLimit: 10
  template:
    metadata:
      {{- include "forewave.podMetadata" $own | nindent 6 }}
    spec:
      restartPolicy: Never  # so that a failed pod stays, with its log
      {{- include "forewave.podBasics" $own | nindent 6 }}
      {{- include "forewave.volumes" $own | nindent 6 }}
      containers:
        - name: {{ $command }}
          {{- include "forewave.containerBasics" $own | nindent 10 }}
          args: [{{ $command }}]
          {{- include "forewave.surroundings" $own | nindent 10 }}
{{- end }}
