import { createRequire } from 'node:module';
import path from 'node:path';
import { until } from './lab';
import { MAIL_LOGIN, type Sent, withLogin } from './mail-server';
import { run, scratchFolder } from './processes';
import { freePort } from './redis';
import { installTool } from './scaffolding';

type Nodemailer = { createTransport(options: object): { sendMail(message: object): Promise<unknown>; close(): void } };

/** Installs MailDev from npm, and starts it behind a password. */
export async function startMailDev(version: string) {
  const command = path.join(await installTool(`maildev@${version}`), 'maildev');
  const [smtpPort, webPort] = [await freePort(), await freePort()];
  const options = {
    ...{ ip: '127.0.0.1', smtp: smtpPort, 'web-ip': '127.0.0.1', web: webPort },
    ...{ 'web-user': MAIL_LOGIN.username, 'web-pass': MAIL_LOGIN.password, 'mail-directory': scratchFolder('maildev') },
  };
  const server = run(
    command,
    Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]),
  );
  // It comes with MailDev.
  const nodemailer = createRequire(command)('nodemailer') as Nodemailer;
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
  await until(isUp, 'MailDev to listen').catch(async (cause: unknown) => {
    await stop();
    throw new Error(`MailDev did not start:\n${server.output()}`, { cause });
  });
  const deliver = (message: Sent) => smtp.sendMail({ ...message, textEncoding: 'quoted-printable' });
  return { url: withLogin(`http://127.0.0.1:${webPort}`), smtpPort, deliver, stop };
}
