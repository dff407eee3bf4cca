import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { ensureDebianPackages } from './packages';
import { scratchFolder } from './processes';

/** Real names by username, as the wiki's user file has them. */
export type WikiUsers = Record<string, string>;
export type Wiki = {
  url: string;
  /** Where it keeps its pages. */
  dataFolder: string;
  /** The user file at the start and after each form that was posted. */
  history(): WikiUsers[];
  stop(): Promise<void>;
};

const DATA_FOLDERS = 'attic cache index locks log media media_attic media_meta meta pages tmp'.split(' ');

const SETTINGS = `<?php
$conf['title'] = 'Test wiki';
$conf['savedir'] = dirname(__DIR__) . '/data';
$conf['useacl'] = 1;
$conf['autopasswd'] = 0; // Users choose a password. None is mailed.
$conf['profileconfirm'] = 0; // Otherwise nobody can delete their account: the form misnames its password field.
$conf['updatecheck'] = 0;
$conf['dnslookups'] = 0;
`;

// Debian's DokuWiki keeps a DOKU_CONF that is already defined, so nothing under /etc or /var is written.
const PREPEND = `<?php
define('DOKU_CONF', __DIR__ . '/conf/');
if ($_SERVER['REQUEST_METHOD'] === 'POST') register_shutdown_function(function () {
  $users = file_get_contents(DOKU_CONF . 'users.auth.php');
  file_put_contents(__DIR__ . '/history.jsonl', json_encode($users) . "\\n", FILE_APPEND);
});
`;

// PHP has no SMTP client on Linux: it pipes each message to a command.
const SENDMAIL = String.raw`<?php
$message = preg_replace('/\r?\n/', "\r\n", stream_get_contents(STDIN));
preg_match('/^To:[^@]*?([^\s<]+@[^\s>]+)/m', $message, $to);
$data = preg_replace('/^\./m', '..', $message) . "\r\n.";
$smtp = fsockopen('127.0.0.1', (int) $argv[1]);
fgets($smtp);
foreach (['HELO wiki', 'MAIL FROM:<wiki@example.test>', "RCPT TO:<$to[1]>", 'DATA', $data, 'QUIT'] as $line) {
  fwrite($smtp, "$line\r\n");
  if (!preg_match('/^[23]/', fgets($smtp))) exit(1);
}
`;

/** Installs DokuWiki if it is missing. Returns the reason if that cannot be done. */
export function ensureDokuWiki(): string | undefined {
  return ensureDebianPackages(['dokuwiki', 'php-cli']);
}

/** Serves an empty wiki with these accounts on a free port. With an SMTP port, it mails new users a password. */
export async function startDokuWiki(
  accounts: { username: string; password: string }[] = [],
  smtpPort?: number,
): Promise<Wiki> {
  const folder = createWiki(accounts);
  if (smtpPort) appendFileSync(path.join(folder, 'conf/local.php'), `$conf['autopasswd'] = 1;\n`);
  const ini = {
    auto_prepend_file: path.join(folder, 'prepend.php'),
    'session.save_path': path.join(folder, 'sessions'),
    sendmail_path: smtpPort ? `php '${path.join(folder, 'sendmail.php')}' ${smtpPort}` : '/bin/true',
    allow_url_fopen: '0',
  };
  const options = Object.entries(ini).flatMap(([name, value]) => ['-d', `${name}="${value}"`]);
  const php = spawn('php', [...options, '-q', '-S', '127.0.0.1:0', '-t', '/usr/share/dokuwiki'], {
    // One process: DokuWiki rewrites its user file with no lock for readers, so several would fail sign-ins at random.
    env: { ...process.env, PHP_CLI_SERVER_WORKERS: undefined },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const closed = once(php, 'close');
  const stop = async () => {
    php.kill();
    await closed;
  };
  const printed: string[] = [];
  for await (const line of createInterface({ input: php.stderr, signal: AbortSignal.timeout(30_000) })) {
    printed.push(line);
    const url = /\((http:\S+)\) started/.exec(line)?.[1];
    if (!url) continue;
    // PHP would block once nobody read its warnings.
    setImmediate(() => php.stderr.resume());
    return { url, dataFolder: path.join(folder, 'data'), stop, history: () => readHistory(folder) };
  }
  await stop();
  throw new Error(`PHP did not start serving DokuWiki:\n${printed.join('\n')}`);
}

export function createWiki(accounts: { username: string; password: string }[]): string {
  const folder = scratchFolder('wiki');
  for (const name of ['conf', 'sessions', ...DATA_FOLDERS.map((name) => `data/${name}`)]) {
    mkdirSync(path.join(folder, name), { recursive: true });
  }
  const users = accounts.map(({ username, password }) => {
    const hash = execFileSync('php', ['-r', 'echo password_hash(fgets(STDIN), PASSWORD_BCRYPT);'], { input: password });
    return `${username}:${hash.toString()}:${username}:${username}@example.test:user\n`;
  });
  // DokuWiki removes a user file that would be left empty, and then lets nobody register.
  const userFile = ['# login:hash:name:email:groups\n', ...users].join('');
  const files = {
    'prepend.php': PREPEND,
    'sendmail.php': SENDMAIL,
    'conf/local.php': SETTINGS,
    'conf/plugins.local.php': `<?php $plugins['popularity'] = 0;`,
    // Anyone may read, and users may write.
    'conf/acl.auth.php': '*\t@ALL\t1\n*\t@user\t8\n',
    'conf/users.auth.php': userFile,
    'history.jsonl': `${JSON.stringify(userFile)}\n`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, name), text);
  return folder;
}

function readHistory(folder: string): WikiUsers[] {
  const versions = readFileSync(path.join(folder, 'history.jsonl'), 'utf8').trim().split('\n');
  return versions.map((version) => {
    const rows = (JSON.parse(version) as string).match(/^[^#\n].*/gm) ?? [];
    return Object.fromEntries(
      rows.map((row) => row.split(':')).map(([name = '', , realName = '']) => [name, realName]),
    );
  });
}
