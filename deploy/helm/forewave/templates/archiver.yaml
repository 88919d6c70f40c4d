{{- $own := dict "root" . "component" "archiver" "recreate" true }}
{{ include "forewave.deployment" $own }}
        # Waveform downloads are served from here, so that the public portals need no volume and
        # can stand on any node.
        - {{ include "forewave.service" (merge (dict "command" "portal") $own) | indent 10 | trim }}
---
{{ include "forewave.innerService" (merge (dict "name" "waveforms" "port" 8080 "portName" "http") $own) }}
{{- if not .Values.archive.existingClaim }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ include "forewave.name" . }}-archive
  labels:
    {{- include "forewave.labels" . | nindent 4 }}
  annotations:
    helm.sh/resource-policy: keep
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.archive.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      storage: {{ .Values.archive.size }}
{{- end }}
