// Views that keep themselves up to date, by polling.

import { ApiError, call } from './api.js';
import { session } from './session.js';

const POLL_TIMEOUT_MS = 8000;

/** @param {string} route @param {Query} [query] */
export function poll(route, query) {
    return call('GET', route, { query, background: true, timeoutMs: POLL_TIMEOUT_MS });
}

/**
 * Runs `step` now, and again after each pause, until `signal` fires. A failed request does not end it.
 * @param {number} pauseMs @param {AbortSignal} signal @param {() => Promise<void> | void} step
 */
export async function repeat(pauseMs, signal, step) {
    while (!signal.aborted) {
        try {
            await step();
        } catch (error) {
            if (!(error instanceof ApiError)) throw error;
        }
        await new Promise((resolve) => setTimeout(resolve, pauseMs));
    }
}

export async function updateStatus() {
    session.status = await poll('/status');
    session.events.dispatchEvent(new Event('status'));
}

/**
 * Makes a function that brings the newest `count` matching events up to date, and returns them, newest first.
 * @param {Query} filter @param {number} count
 * @param {(route: string, query: Query) => Promise<{events: LogEvent[]}>} [ask]
 */
export function logTail(filter, count, ask = poll) {
    /** @type {LogEvent[]} */
    let events = [];
    return async () => {
        const after = events.length > 0 ? events[0].position : null;
        const page = await ask('/log', { ...filter, after, order: 'desc', limit: count });
        events = [...page.events, ...events].slice(0, count);
        return events;
    };
}
