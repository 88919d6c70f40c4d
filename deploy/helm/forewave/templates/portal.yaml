{{- $own := dict "root" . "component" "portal" "replicas" .Values.portal.replicas "port" 8080 "portName" "http" }}
{{ include "forewave.deployment" $own }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: {{ .Values.topologyKey }}
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels:
              {{- include "forewave.selector" $own | nindent 14 }}
---
{{ include "forewave.innerService" $own }}
{{- with .Values.ingress }}
{{- if .enabled }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ include "forewave.name" $ }}
  labels:
    {{- include "forewave.labels" $ | nindent 4 }}
  {{- with .annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- with .className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- if .tlsSecret }}
  tls:
    - hosts: [{{ quote .host }}]
      secretName: {{ quote .tlsSecret }}
  {{- end }}
  rules:
    - host: {{ quote .host }}
      http:
        paths:
          {{- range $path, $service := dict "/" "portal" "/fdsnws/dataselect" "waveforms" "/api/v1/event-files" "waveforms" }}
          - path: {{ $path }}
            pathType: Prefix
            backend:
              service:
                name: {{ include "forewave.name" $ }}-{{ $service }}
                port: {name: http}
          {{- end }}
{{- end }}
{{- end }}
