apiVersion: v2
name: forewave
description: Earthquake early warning, in two lanes that are both always working
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.29.0-0"
keywords: [earthquake, early-warning, kafka]
