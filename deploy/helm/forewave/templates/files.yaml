{{- /* Not marked `keep`, for the old pods' sake: that makes Helm 3's rollback fail. */ -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "forewave.settingsName" . }}
  labels:
    {{- include "forewave.labels" . | nindent 4 }}
immutable: true
# As bytes, so that a file saved on Windows or by a spreadsheet arrives unchanged.
binaryData:
  forewave.toml: {{ b64enc .Values.config | quote }}
{{- with .Values.stations }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "forewave.name" $ }}-stations
  labels:
    {{- include "forewave.labels" $ | nindent 4 }}
binaryData:
  stations: {{ b64enc . | quote }}
{{- end }}
