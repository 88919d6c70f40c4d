{{/* Not empty for an IPv4 network such as 10.1.2.3/24, with which a service would not start. */}}
{{- define "forewave.hasHostBits" -}}
{{- if not (contains ":" .) -}}
{{- $parts := splitList "/" . -}}
{{- $address := 0 -}}
{{- range splitList "." (first $parts) }}{{ $address = add (mul $address 256) (atoi .) }}{{ end -}}
{{- $size := 1 -}}
{{- range until (sub 32 (atoi (last $parts)) | max 0 | int) }}{{ $size = mul $size 2 }}{{ end -}}
{{- if mod $address $size }}yes{{ end -}}
{{- end -}}
{{- end }}
