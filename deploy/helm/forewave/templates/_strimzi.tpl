{{/* Where the release's pods may stand, as YAML. Strimzi's templates have no nodeSelector. */}}
{{- define "forewave.strimziPlacement" -}}
{{- with .Values.priorityClassName }}
priorityClassName: {{ quote . }}
{{- end }}
{{- with .Values.tolerations }}
tolerations: {{ toJson . }}
{{- end }}
{{- with .Values.nodeSelector }}
affinity:
  nodeAffinity:
    requiredDuringSchedulingIgnoredDuringExecution:
      nodeSelectorTerms:
        - matchExpressions:
            {{- range $label, $value := . }}
            - {key: {{ quote $label }}, operator: In, values: [{{ quote $value }}]}
            {{- end }}
{{- end }}
{{- end }}
