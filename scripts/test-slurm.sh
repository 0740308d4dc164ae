#!/bin/bash
# Tests slurm-batch.sh against a real one-node Slurm on 127.0.0.1, with a warning signal and a pre-emption in the
# middle. It needs root on Debian, installs Slurm if need be, and stops the daemons that it starts.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
if [[ -z ${THINTRI:-} ]]; then
    (cd "$root" && cargo build --release --quiet)
    export THINTRI=$root/target/release/thintri
fi
if ! command -v slurmctld slurmd sbatch >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends slurmctld slurmd slurm-client >/dev/null
fi

work=$(mktemp -d)
daemons=()
stop() {
    ((${#daemons[@]} == 0)) || { scancel --user=root || true; kill "${daemons[@]}" || true; wait; }
    rm -rf "$work"
}
trap stop EXIT
cd "$work"
mkdir state spool
export SLURM_CONF=$work/slurm.conf
cat >slurm.conf <<EOF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=low Nodes=localhost Default=YES PriorityTier=1
PartitionName=high Nodes=localhost PriorityTier=2
EOF

await() {
    for _ in $(seq 600); do
        if eval "$2" 2>/dev/null; then echo "ok: $1"; return; fi
        # Slurm holds a requeued job for two minutes, which this test need not sit through.
        for job in $(squeue --noheader --states=PD --format='%i %r' | awk '$2 == "BeginTime" {print $1}'); do
            scontrol update "JobId=$job" StartTime=now || true
        done
        sleep 0.3
    done
    echo "FAILED: $1"; squeue; tail -n 20 ./*.log "$out"/slurm/*; exit 1
}
out='out $(touch x)'
slurmctld -D >slurmctld.log 2>&1 & daemons+=($!)
slurmd -D -N localhost >slurmd.log 2>&1 & daemons+=($!)
await "the node is up" '[[ $(sinfo --noheader --partition=low --format=%t) == idle ]]'

printf '%s\n' "g4: $(grep -v '^#' "$root/configs/groups/g4.group" | tr '\n' ' ')" 'g2: <a,b | a^2, b^3, (ab)^7>' 'c5: <a | a^5>' >list
array=$("$root/scripts/slurm-batch.sh" list "$out" 2 --mem=400M --cpus-per-task=1 -- --checkpoint-every 1s)
said() { cat "$out"/logs/g4-*.log | grep -c "$1"; }
await "the budget comes from the allocation" '(($(said "budget of 288M")))'
await "the count is proved" '(($(said "proved by counting")))'
scancel --batch --signal=USR1 "${array}_1"
await "the task checkpoints on the warning, requeues and continues" '(($(said "continuing from") == 1))'
sbatch --quiet --partition=high --cpus-per-task=2 --mem=100M --output=/dev/null --wrap='sleep 2'
await "the task is pre-empted and continues" '(($(said "continuing from") == 2)) && grep -q PREEMPTION "$out"/slurm/*_1.log'
await "the results are gathered" 'grep -q "3 complete" "$out/slurm/gather.log"'
grep -q '^g4,complete,.*,803,5708566,6,26,2961,count determinise,' "$out/results.csv"
[[ $(said "proved by counting") == 1 && ! -e x ]]
echo "passed"
