# Snakemake 8 and 9 read this in place of config.yaml, which explains the settings. They need
# snakemake-executor-plugin-cluster-sync.
executor: cluster-sync
# The time is no resource here, because some releases of 9 take runtime=60 for seconds.
cluster-sync-submit-cmd: >-
  srun --job-name=jumble-{name} --ntasks=1 --cpus-per-task={threads}
  --mem={resources.mem_mb}M --time=60
jobs: 32
default-resources: [mem_mb=500]
groups: [ingest=genome, screen=genome, judge=genome, track=genome, plot=genome]
latency-wait: 60
keep-going: true
