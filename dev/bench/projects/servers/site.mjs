// A site that takes two seconds to start, and keeps its name in a file.
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';

const file = `${process.env.DATA_DIR}/name`;
const server = createServer(({ method, url }, response) => {
  if (method === 'PUT') writeFileSync(file, url.slice(1));
  response.end(readFileSync(file, { flag: 'a+' }));
});
setTimeout(() => server.listen(process.env.PORT, '127.0.0.1', () => console.log(server.address().port)), 2000);
