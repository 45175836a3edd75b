# snakemake --profile pipeline/profiles/slurm, for Snakemake 7. Later ones read config.v8+.yaml.
#
# srun waits for its job, so one that is killed or runs out of time fails at once, without Slurm's
# accounting database. It takes a partition and an account from $SLURM_PARTITION and $SLURM_ACCOUNT.
cluster-sync: >-
  srun --job-name=jumble-{name} --ntasks=1 --cpus-per-task={threads}
  --mem={resources.mem_mb}M --time={resources.runtime}
jobs: 32
# The jobs only read files and make calls. The daemon does the work.
default-resources: [mem_mb=500, runtime=60]
# A genome's steps are one Slurm job, since each may take only milliseconds.
groups: [ingest=genome, screen=genome, judge=genome, track=genome, plot=genome]
latency-wait: 60
keep-going: true
