# Untested. Put your own image's name below, then:
#     kubectl create secret generic linkwave-tokens --from-file=tokens=tokens.txt
#     kubectl apply -f deploy/kubernetes.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: linkwave
spec:
  replicas: 3
  selector:
    matchLabels:
      app: linkwave
  template:
    metadata:
      labels:
        app: linkwave
    spec:
      # The drain delay and timeout, and a little more.
      terminationGracePeriodSeconds: 75
      automountServiceAccountToken: false
      # Otherwise the Service below would add LINKWAVE_* variables of its own.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: linkwave
          image: linkwave
          imagePullPolicy: IfNotPresent
          args:
            - serve
            - --listen=:50051
            - --advertise=$(POD_IP):50051
            - --metrics-listen=:9090
            - --tokens-file=/etc/linkwave/tokens
            - --max-memory=4GiB
            - --drain-delay=10s
            - --drain-timeout=60s
          env:
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
          ports:
            - name: grpc
              containerPort: 50051
            - name: metrics
              containerPort: 9090
          readinessProbe:
            grpc:
              port: 50051
            periodSeconds: 3
            timeoutSeconds: 3
            failureThreshold: 2
          livenessProbe:
            tcpSocket:
              port: grpc
          resources:
            requests:
              cpu: "4"
              memory: 8Gi
            limits:
              cpu: "4"
              memory: 8Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: tokens
              mountPath: /etc/linkwave
              readOnly: true
      volumes:
        - name: tokens
          secret:
            secretName: linkwave-tokens
---
# A Service balances connections, not calls: each client stays on one replica for
# as long as that lives.
apiVersion: v1
kind: Service
metadata:
  name: linkwave
spec:
  selector:
    app: linkwave
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
      appProtocol: kubernetes.io/h2c
