repo:
  namespace: acgm
  api: v2.0
