// Adds a post for each POST, and answers with the number of posts. Like a real pool, it keeps a connection open.
import { execFileSync, spawn } from 'node:child_process';
import { createServer } from 'node:http';

const { DATABASE_URL, PORT } = process.env;
const query = (sql) => execFileSync('psql', [DATABASE_URL, '-Atc', sql], { encoding: 'utf8' }).trim();

spawn('psql', [DATABASE_URL]);
createServer(({ method }, response) => {
  if (method === 'POST') query('INSERT INTO posts VALUES (2)');
  response.end(query('SELECT count(*) FROM posts'));
}).listen(PORT, '127.0.0.1');
