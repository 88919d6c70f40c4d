{{- $name := include "forewave.name" . }}
{{- $own := dict "root" . "component" "test" }}
apiVersion: v1
kind: Pod
metadata:
  name: {{ $name }}-can-warn
  labels:
    {{- include "forewave.selector" $own | nindent 4 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  restartPolicy: Never
  {{- include "forewave.podBasics" $own | nindent 2 }}
  containers:
    - name: can-warn
      {{- include "forewave.containerBasics" (dict "root" . "component" "jobs") | nindent 6 }}
      command:
        - python
        - -c
        - {{ .Files.Get "files/can_warn.py" | quote }}
      args:
        - --portal=http://{{ $name }}-portal:8080
        - --canary=http://{{ $name }}-canary:9100
        {{- range include "forewave.lanes" . | splitList " " }}
        - --lane={{ . }}
        {{- end }}
