import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';

const PASSWORD = 'SECRET/1';

/** Debian keeps the server's programs off the PATH. */
function program(name: string): string {
  const home = '/usr/lib/postgresql';
  const found = existsSync(home) ? readdirSync(home).map((version) => join(home, version, 'bin', name)) : [];
  return found.findLast((path) => existsSync(path)) ?? name;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  await once(server.close(), 'close');
  return port;
}

export interface Postgres {
  url: string;
  /** The server's self-signed certificate, which names 127.0.0.1. */
  certificate: string;
  connect(): Promise<pg.Client>;
  stop(): Promise<void>;
}

/** A new PostgreSQL server on loopback, with a password and TLS. */
export async function startPostgres(): Promise<Postgres> {
  const home = mkdtempSync(join(tmpdir(), 'millrace-postgres-'));
  // The server refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;
  if (user) chownSync(home, user.uid, user.gid);
  const options = { ...user, cwd: home };
  const run = (file: string, args: string): Buffer =>
    execFileSync(file, args.split(' '), { ...options, stdio: 'pipe' });
  writeFileSync(join(home, 'password'), PASSWORD);
  run(
    program('initdb'),
    '-D data -U reader --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync',
  );
  run(
    'openssl',
    'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout data/server.key -out data/server.crt',
  );
  chmodSync(join(home, 'data/server.key'), 0o600);

  const port = await freePort();
  const settings = [
    'listen_addresses=127.0.0.1',
    `port=${port}`,
    'unix_socket_directories=',
    'ssl=on',
    'fsync=off',
  ];
  const server = spawn(
    program('postgres'),
    ['-D', 'data', ...settings.flatMap((each) => ['-c', each])],
    options,
  );
  const exited = once(server, 'exit');
  let log = '';
  await new Promise<void>((resolve, reject) => {
    server.stderr.on('data', (text) => {
      log += text;
      if (log.includes('ready to accept connections')) resolve();
    });
    exited.then(() => reject(new Error(`PostgreSQL did not start:\n${log}`)), reject);
  });
  const url = `postgresql://reader:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/postgres`;
  return {
    url,
    certificate: join(home, 'data/server.crt'),
    async connect() {
      const client = new pg.Client({ connectionString: url }).on('error', () => {});
      await client.connect();
      return client;
    },
    async stop() {
      server.kill('SIGINT');
      await exited;
      rmSync(home, { recursive: true });
    },
  };
}
