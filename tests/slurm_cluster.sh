#!/usr/bin/env bash
# Usage: unshare --net --mount --pid --fork --mount-proc --uts slurm_cluster.sh COMMAND...
# Runs COMMAND beside a one-node SLURM. The namespaces hide any SLURM or MUNGE of the machine from
# it, and it from them: it has its own network, /etc/slurm and /run, and ends with COMMAND.
set -euo pipefail
[ $$ = 1 ] || { echo "run this under unshare, as its first lines say" >&2; exit 2; }

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Name look-ups fail where 127.0.0.1 is the only address.
for folder in /etc/slurm /run; do mount -t tmpfs -o mode=755 none "$folder"; done
mkdir -p /run/munge /run/slurm/state /run/slurm/spool
for name in "${!SLURM_@}" "${!SBATCH_@}"; do unset "$name"; done

cat > /etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
StateSaveLocation=/run/slurm/state
SlurmdSpoolDir=/run/slurm/spool
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MinJobAge=600
NodeName=localhost CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
mungekey --keyfile=/run/munge/key
munged --force --key-file=/run/munge/key --log-file=/run/munge/log --seed-file=/run/munge/seed
slurmctld
slurmd
for _ in $(seq 60); do
    [ "$(sinfo --noheader --format=%t)" = idle ] && break
    sleep 1
done

"$@"
squeue --noheader --states=all --format=%T > jobs.txt
