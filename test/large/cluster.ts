// A Slurm cluster of one node, on loopback.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  server.close();
  return port;
}

export async function startCluster() {
  const folder = mkdtempSync(join(tmpdir(), 'voxtract-slurm-'));
  for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
  const host = hostname().split('.')[0];
  const { username } = userInfo();
  const settings = `
ClusterName=test
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${await freePort()}
SlurmdPort=${await freePort()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
SlurmUser=${username}
SlurmdUser=${username}
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1,bf_interval=1
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
NodeName=${host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=short Nodes=ALL Default=YES
PartitionName=closed Nodes=ALL State=DOWN
`;
  writeFileSync(join(folder, 'slurm.conf'), settings);
  const env = { ...process.env, SLURM_CONF: join(folder, 'slurm.conf') };
  const daemons = ['slurmctld', 'slurmd'].map((name) =>
    spawn(`/usr/sbin/${name}`, ['-D'], { env, stdio: 'ignore' }),
  );
  const call = (program, ...words) =>
    spawnSync(program, words, { env, encoding: 'utf8' }).stdout.trim();
  const stop = async () => {
    call('scancel', `--user=${username}`);
    await Promise.all(daemons.map((daemon) => daemon.kill() && once(daemon, 'exit')));
    rmSync(folder, { recursive: true, force: true });
  };
  for (
    let tries = 0;
    call('sinfo', '--noheader', '--partition=short', '--format=%T') !== 'idle';
    tries++
  ) {
    if (tries === 100) await stop().then(() => Promise.reject(new Error('Slurm did not start.')));
    await setTimeout(200);
  }
  return { env, call, stop };
}
