// Requests to the server that the page came from.

import { SECOND } from "./times.js";

const PATIENCE = 15 * SECOND;

/** The server was reached, and said no. */
export class Refusal extends Error {}

/**
 * The address of a route, with the token of this page's own.
 * @param {string} route
 * @param {Record<string, string>} query
 */
export function addressOf(route, query = {}) {
  const token = new URLSearchParams(location.search).get("token");
  return `${route}?${new URLSearchParams(token ? { ...query, token } : query)}`;
}

/**
 * Gets an address, or posts a file or JSON to it.
 * @param {string} address
 * @param {object} [body]
 */
export async function fetched(address, body) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), PATIENCE);
  const content =
    body instanceof Blob
      ? { body }
      : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const options = { signal: abort.signal, ...(body && { method: "POST", ...content }) };
  try {
    const response = await fetch(address, options);
    if (!response.ok) throw new Refusal(await response.text());
    return await response.blob();
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Error("There is no link to the computer.", { cause: error });
  } finally {
    clearTimeout(timer);
  }
}

/** @type {(address: string, body?: object) => Promise<any>} */
export const fetchedJson = async (address, body) =>
  JSON.parse(await (await fetched(address, body)).text());
