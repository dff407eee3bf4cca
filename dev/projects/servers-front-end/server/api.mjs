// Adds a post for each POST, and answers with the number of posts.
import { appendFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const { API_PORT, DB_PATH } = process.env;

createServer(({ method }, response) => {
  appendFileSync(DB_PATH, method === 'POST' ? 'x' : '');
  response.end(String(readFileSync(DB_PATH).length));
}).listen(API_PORT, 'localhost');
