import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import path from 'node:path';
import { until } from './lab';
import { MAIL_LOGIN, type Sent, withLogin } from './mail-server';
import { repository, run, scratchFolder } from './processes';
import { freePort } from './redis';
import { installTool, succeed, write } from './scaffolding';

type Nodemailer = { createTransport(options: object): { sendMail(message: object): Promise<unknown>; close(): void } };

export const hasMicromamba = () => !spawnSync('micromamba', ['--version']).error;

/** Installs MailDev from npm, and starts it behind a password. */
export async function startMailDev(version: string) {
  const command = path.join(await installTool(`maildev@${version}`), 'maildev');
  // It comes with MailDev.
  const nodemailer = createRequire(command)('nodemailer') as Nodemailer;
  return start(command, nodemailer, (smtp, web) => ({
    ...{ ip: '127.0.0.1', smtp, 'web-ip': '127.0.0.1', web },
    ...{ 'web-user': MAIL_LOGIN.username, 'web-pass': MAIL_LOGIN.password, 'mail-directory': scratchFolder('maildev') },
  }));
}

/** Installs Mailpit from conda-forge, and starts it behind a password. */
export async function startMailpit(version: string, nodemailer: Nodemailer) {
  const folder = write(scratchFolder('mailpit'), { logins: `${MAIL_LOGIN.username}:${MAIL_LOGIN.password}` });
  const prefix = path.join(folder, 'conda');
  await succeed(repository, ['micromamba', 'create', '-yq', '-p', prefix, '-c', 'conda-forge', `mailpit=${version}`]);
  return start(path.join(prefix, 'bin/mailpit'), nodemailer, (smtp, web) => ({
    ...{ smtp: `127.0.0.1:${smtp}`, listen: `127.0.0.1:${web}`, database: path.join(folder, 'mail.db') },
    ...{ 'ui-auth-file': path.join(folder, 'logins'), 'disable-version-check': true, 'smtp-disable-rdns': true },
  }));
}

async function start(command: string, nodemailer: Nodemailer, optionsFor: (smtp: number, web: number) => object) {
  const [smtpPort, webPort] = [await freePort(), await freePort()];
  const server = run(
    command,
    Object.entries(optionsFor(smtpPort, webPort)).map(([name, value]) => `--${name}=${String(value)}`),
  );
  const smtp = nodemailer.createTransport({
    host: '127.0.0.1',
    port: smtpPort,
    ignoreTLS: true,
    pool: true,
    maxConnections: 20,
  });
  const stop = async () => {
    smtp.close();
    server.kill('SIGKILL');
    await server;
  };
  const isUp = () => [smtpPort, webPort].every((port) => server.output().includes(String(port)));
  await until(isUp, `${command} to listen`).catch(async (cause: unknown) => {
    await stop();
    throw new Error(`${command} did not start:\n${server.output()}`, { cause });
  });
  const deliver = (message: Sent) => smtp.sendMail({ ...message, textEncoding: 'quoted-printable' });
  return { url: withLogin(`http://127.0.0.1:${webPort}`), smtpPort, nodemailer, deliver, stop };
}
