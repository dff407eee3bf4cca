import { expect, test } from '@playwright/test';

test("the front end passes requests on to this worker's API, which no other test has used", async ({ request }) => {
  expect(await (await request.post('/api/posts')).text()).toBe('1');
  expect(await (await request.get(`http://localhost:${process.env.API_PORT}/api/posts`)).text()).toBe('1');
});
