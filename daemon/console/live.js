// Views that keep themselves up to date, by polling.

import { ApiError, call } from './api.js';
import { daysAgo } from './format.js';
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
 * Makes a function that gives the latest `count` matching events since yesterday, newest first.
 * @param {Query} filter @param {number} count
 */
export function logTail(filter, count) {
    /** @type {LogEvent[]} */
    let events = [];
    let seen = 0;
    return async () => {
        // Each stretch of the log is searched once, so that a quiet reader costs no long scan.
        const [last] = (await poll('/log', { order: 'desc', limit: 1 })).events;
        if (!last || last.position === seen) return events;

        const fresh = seen === 0 || last.position < seen; // the log is shorter after a restore
        const start = fresh ? { since: daysAgo(1) } : { after: seen };
        const page = await poll('/log', {
            ...filter,
            ...start,
            before: last.position + 1,
            order: 'desc',
            limit: count,
        });
        events = [...page.events, ...(fresh ? [] : events)].slice(0, count);
        seen = last.position;
        return events;
    };
}
