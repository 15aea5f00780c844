#!/usr/bin/env bash
# Runs a command beside a real one-node Slurm: slurm.sh [--accounting] COMMAND...
#
# The daemons live in namespaces of their own, with only a loopback interface. They cannot meet a real
# cluster or its configuration, and they die with the command. Needs root, and Debian or Ubuntu to install.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

if [[ ${1:-} != --inside ]]; then
    if ((EUID != 0)); then
        echo "The test cluster needs root: run this with sudo, or in a container." >&2
        exit 1
    fi
    if ! hash slurmctld slurmd sbatch munged ip slurmdbd mariadbd 2>/dev/null; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
            slurmctld slurmd slurm-client munge iproute2 slurmdbd mariadb-server
    fi
    exec unshare --net --uts --mount --pid --fork --kill-child --mount-proc bash "$0" --inside "$@"
fi
shift
accounting=none
if [[ $1 == --accounting ]]; then
    accounting=slurmdbd
    shift
fi

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Slurm's resolver wants one address besides 127.0.0.1
mount -t tmpfs tmpfs /run
mount -t tmpfs tmpfs /etc/slurm
state=/run/slurm-test
mkdir -p /run/munge $state/{controller,node}
unset "${!SLURM_@}" "${!SBATCH_@}"

cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
AccountingStorageType=accounting_storage/$accounting
JobCompType=jobcomp/filetxt
JobCompLoc=$state/ended.log
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
JobRequeue=0
KillWait=2
MinJobAge=10
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=64000
PartitionName=test Nodes=localhost Default=YES State=UP
PartitionName=urgent Nodes=localhost PriorityTier=10 State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >$state/munge.key)
munged --force --key-file=$state/munge.key --log-file=$state/munge.log --seed-file=$state/munge.seed
if [[ $accounting == slurmdbd ]]; then
    mkdir /run/mysqld
    database=(--no-defaults --user=root --datadir=$state/database --innodb-log-file-size=16M)
    mariadb-install-db "${database[@]}" --skip-test-db &>$state/database.log
    mariadbd "${database[@]}" --skip-networking --socket=/run/mysqld/mysqld.sock &>>$state/database.log &
    mariadb-admin --no-defaults --wait=30 --silent ping >/dev/null
    (umask 077 && cat >/etc/slurm/slurmdbd.conf) <<CONF
DbdHost=localhost
SlurmUser=root
StorageType=accounting_storage/mysql
StorageUser=root
LogFile=$state/accounting.log
CONF
    slurmdbd
    for _ in {1..30}; do
        sacctmgr --immediate add cluster test &>/dev/null && break
        sleep 1
    done
fi
slurmctld
slurmd
for _ in {1..60}; do
    if [[ $(sinfo --noheader --format=%t) == idle ]]; then
        status=0
        "$@" || status=$?
        scontrol shutdown
        exit $status
    fi
    sleep 1
done
tail $state/*.log >&2
exit 1
