# Example alert rules for Prometheus. The scrape job is taken to be named lightpathd.
groups:
  - name: lightpath
    rules:
      - alert: LightpathDaemonDown
        expr: up{job="lightpathd"} == 0 or lightpath_serving == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} does not serve, so a cut may go unanswered"}
      - alert: LightpathNoLeader
        expr: max by (job) (lightpath_standby) == 1 unless max by (job) (lightpath_serving) == 1
        for: 30s
        labels: {severity: critical}
        annotations: {summary: "Every daemon stands by, so a cut would go unanswered"}
      - alert: LightpathStandbyNotReady
        expr: lightpath_standby_ready == 0
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "The network file of {{ $labels.instance }} does not fit the store"}
      - alert: LightpathEtcdLost
        expr: lightpath_etcd_reachable == 0
        for: 30s
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} cannot reach etcd, so it cannot store or take over"}
      - alert: LightpathEtcdFull
        expr: lightpath_etcd_full == 1
        labels: {severity: critical}
        annotations: {summary: "etcd is out of space: compact it, defragment it and disarm its alarm"}
      - alert: LightpathHistoryFailed
        expr: lightpath_history_writable == 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} records no history"}
      - alert: LightpathsDown
        expr: lightpath_lightpaths{state="down"} > 0
        for: 30s
        labels: {severity: critical}
        annotations: {summary: "{{ $value }} lightpaths carry no traffic"}
      - alert: LightpathStoreFailed
        expr: lightpath_store_writable == 0
        labels: {severity: critical}
        annotations: {summary: "The store cannot be written, so changes are refused"}
      - alert: LightpathsExposed
        expr: lightpath_exposed_lightpaths > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "{{ $value }} protected lightpaths have no usable backup"}
      - alert: LightpathLinkDown
        expr: lightpath_link_up == 0
        labels: {severity: warning}
        annotations: {summary: "Link {{ $labels.link }} has failed"}
      - alert: LightpathDeviceAway
        expr: lightpath_device_up == 0
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "The device of {{ $labels.node }} cannot be programmed"}
      - alert: LightpathTransponderUnreachable
        expr: lightpath_transponder_up == 0
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "Transponder {{ $labels.transponder }} cannot be tuned"}
      - alert: LightpathSignalDegrade
        expr: lightpath_receiver_degraded == 1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Port {{ $labels.port }} of {{ $labels.transponder }} has signal degrade"}
      # The time includes the receivers' lock. Raise the limit if transponders have to retune.
      - alert: LightpathSlowSwitchOver
        expr: >
          histogram_quantile(0.99, rate(lightpath_switch_over_seconds_bucket{role="backup"}[1h]))
          > 0.05
        labels: {severity: warning}
        annotations: {summary: "Switch-overs take over 50 ms"}
      - alert: LightpathEngineStalled
        expr: >
          lightpath_engine_longest_step_seconds > 0.05
          or lightpath_inbox_longest_wait_seconds{lane="urgent"} > 0.05
        labels: {severity: warning}
        annotations: {summary: "A cut could have waited {{ $value }} s for {{ $labels.instance }}"}
      - alert: LightpathBlocking
        expr: increase(lightpath_refusals_total{reason=~"no_spectrum|no_backup_spectrum|no_port"}[1h]) > 0
        labels: {severity: warning}
        annotations: {summary: "Requests are refused with {{ $labels.reason }}"}
      - alert: LightpathLinkNearlyFull
        expr: lightpath_link_used_channels / lightpath_link_channels > 0.9
        for: 1h
        labels: {severity: info}
        annotations: {summary: "Link {{ $labels.link }} is over 90% full"}
      - alert: LightpathWindowFailed
        expr: delta(lightpath_windows{state="failed"}[1h]) > 0
        labels: {severity: warning}
        annotations: {summary: "A maintenance window has failed"}
      - alert: LightpathCertificateExpiring
        expr: lightpath_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations: {summary: "The certificate of {{ $labels.instance }} has under two weeks left"}
