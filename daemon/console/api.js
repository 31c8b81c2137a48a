import { queryText } from './dom.js';
import { session } from './session.js';

export const API = 'api/v1';

/** @type {WeakMap<object, string>} The page on which each reply was asked for. */
export const askedOn = new WeakMap();

export class ApiError extends Error {
    /** @param {number} status 0 if the daemon did not answer @param {{message: string}} body */
    constructor(status, body) {
        super(body.message);
        this.status = status;
        /** @type {any} */
        this.body = body;
    }
}

/**
 * A template tag that percent-encodes.
 * @param {TemplateStringsArray} fixed @param {(string | number)[]} parts
 */
export function path(fixed, ...parts) {
    return String.raw(fixed, ...parts.map(encodeURIComponent));
}

/**
 * `background` marks a request that no person asked for, so that it does not keep the login alive.
 * @typedef {{query?: Query, body?: object, background?: boolean, timeoutMs?: number}} Options
 */

/** @param {string} method @param {Options} options @returns {RequestInit} */
function requestOf(method, { body, background, timeoutMs }) {
    const headers = new Headers();
    if (session.login && method !== 'GET') headers.set('X-CSRF-Token', session.login.csrf);
    if (background) headers.set('X-Background', '1');
    if (body)
        headers.set('Content-Type', body instanceof Blob ? 'application/octet-stream' : 'application/json');

    const limit = new AbortController();
    if (timeoutMs) setTimeout(() => limit.abort(), timeoutMs);
    const payload = body instanceof Blob ? body : JSON.stringify(body);
    return { method, headers, body: payload, cache: 'no-store', signal: limit.signal };
}

/** @type {Promise<unknown>} */
let renewal = Promise.resolve();

/**
 * For a request that ends this login and gives the next. A poll that falls between the two ends nothing.
 * @param {Promise<Login>} reply
 */
export function renewLogin(reply) {
    const renewed = reply.then((login) => (session.login = login));
    renewal = renewed.catch(() => null);
    return renewed;
}

/** @param {string} method @param {string} route @param {Options} [options] @returns {Promise<any>} */
export async function call(method, route, options = {}) {
    const [login, page] = [session.login, location.hash];
    let response, body;
    try {
        response = await fetch(API + route + queryText(options.query || {}), requestOf(method, options));
        body = await response.json();
    } catch {
        const message =
            method === 'GET'
                ? 'twicd does not answer. Check the network, and that the service is running.'
                : 'twicd did not answer. Check whether the change was made before you try again.';
        throw new ApiError(0, { message });
    }

    const sent = Date.parse(response.headers.get('Date') || '');
    if (sent) session.clockOffsetMs = sent - Date.now();
    if (response.status === 401 && login)
        renewal.then(() => login === session.login && session.events.dispatchEvent(new Event('ended')));
    if (!response.ok) throw new ApiError(response.status, body);
    askedOn.set(body, page);
    return body;
}

/** @param {string} route @param {Query} [query] */
export const get = (route, query) => call('GET', route, { query });
/** @param {string} route @param {object} [body] @param {Query} [query] */
export const post = (route, body = {}, query) => call('POST', route, { body, query });
/** @param {string} route @param {object} body */
export const patch = (route, body) => call('PATCH', route, { body });
/** @param {string} route */
export const remove = (route) => call('DELETE', route);

/** @param {unknown} error */
export function messageOf(error) {
    return error instanceof Error ? error.message : String(error);
}
