// Requests to `ted ide`.

/**
 * @typedef {{file?: string, line?: number, column?: number, end_line?: number, end_column?: number, label?: string,
 *   severity: 'error' | 'warning', message: string, help: string | null, rendered: string}} Diagnostic
 * @typedef {{diagnostics?: Diagnostic[], id?: number, output?: string, errors?: string, pictures?: string[],
 *   status?: number, stopped?: string}} RunEvent
 */

const token = new URLSearchParams(location.search).get('token') ?? '';

export class Refusal extends Error {
  status = 0;
}

/**
 * @param {string} action
 * @param {object} body
 * @returns {Promise<Response>}
 */
export async function request(action, body) {
  const options = { method: 'POST', headers: { 'X-Ted-Token': token }, body: JSON.stringify(body) };
  const response = await fetch(`/api/${action}`, options).catch(() => {
    throw new Refusal('`ted ide` does not answer. Copy your text before you close this page.');
  });
  if (!response.ok) throw Object.assign(new Refusal(await response.text()), { status: response.status });
  return response;
}

/**
 * @param {string} action
 * @param {object} body
 * @returns {Promise<any>}
 */
export async function ask(action, body = {}) {
  return (await request(action, body)).json();
}

/**
 * @param {{path: string, text: string, target: string}} program
 * @returns {AsyncGenerator<RunEvent>}
 */
export async function* events(program) {
  const reader = (await request('run', program)).body?.pipeThrough(new TextDecoderStream()).getReader();
  let partial = '';
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (partial + chunk.value).split('\n');
    partial = lines.pop() ?? '';
    for (const line of lines) yield JSON.parse(line);
  }
}
