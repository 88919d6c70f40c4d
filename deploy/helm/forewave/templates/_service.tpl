{{/* A Service inside the cluster. Takes root, component, name, port and portName. */}}
{{- define "forewave.innerService" -}}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "forewave.name" .root }}-{{ .name | default .component }}
  labels:
    {{- include "forewave.labels" .root | nindent 4 }}
spec:
  selector:
    {{- include "forewave.selector" . | nindent 4 }}
  ports:
    - {name: {{ .portName }}, port: {{ .port }}, targetPort: {{ .portName }}}
{{- end }}
