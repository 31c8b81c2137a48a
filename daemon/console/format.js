// Words, numbers and times for people. Times are in the site's time zone, wherever the browser is.

import { session, siteNow } from './session.js';

/** @type {Record<string, string>} */
const REASONS = {
    ok: 'Valid',
    malformed: 'Unreadable',
    unsupported_card: 'Card type not accepted',
    weak_algorithm: 'Weak signature',
    bad_signature: 'Bad signature',
    untrusted: 'Issuer not trusted',
    wrong_purpose: 'Wrong certificate',
    mismatch: 'Card data disagree',
    hash_mismatch: 'Card data altered',
    wrong_key: 'Wrong key',
    challenge_failed: 'Failed the challenge',
    unverified: 'Not yet verified',
    no_key: 'No privacy key',
    no_grant: 'No right to this zone',
    biometric_failed: 'No biometric match',
    list_stale: 'List missing or too old',
    unavailable: 'Cannot decide',
    absent: 'Not present',
};

export const MODES = [
    'Visual check of the CIN',
    'Signed identifier',
    'Card challenge',
    'Identifier and fingerprint',
    'Challenge and fingerprint',
    'Identifier and picture',
    'Challenge and picture',
];

/**
 * "locked_out" gives "Locked out".
 * @param {string} word
 */
export function plainWords(word) {
    return word.charAt(0).toUpperCase() + word.slice(1).replace(/_/g, ' ');
}

/** @param {string} reason */
export function reasonText(reason) {
    return REASONS[reason] || plainWords(reason);
}

/** @param {number[]} modes */
export function modesText(modes) {
    return modes.length > 0 ? modes.join(', ') : 'none';
}

/** @param {number} count */
export function number(count) {
    return count.toLocaleString('en-US');
}

/** @param {number} count @param {string} one @param {string} [many] */
export function plural(count, one, many = `${one}s`) {
    return `${number(count)} ${count === 1 ? one : many}`;
}

/** @param {number} seconds */
export function duration(seconds) {
    if (seconds >= 2 * 86400) return plural(Math.floor(seconds / 86400), 'day');
    if (seconds >= 3600) return plural(Math.floor(seconds / 3600), 'hour');
    return seconds >= 60 ? plural(Math.floor(seconds / 60), 'minute') : 'under a minute';
}

/** @param {string} time */
export function secondsSince(time) {
    return (siteNow() - Date.parse(time)) / 1000;
}

/** @param {string | null} time */
export function ago(time) {
    if (!time) return 'never';
    return secondsSince(time) < 60 ? 'just now' : `${duration(secondsSince(time))} ago`;
}

/** The site's zone, or UTC if this browser does not know it. */
export function timeZone() {
    try {
        const wanted = session.status ? session.status.time_zone : 'UTC';
        return new Intl.DateTimeFormat('en-US', { timeZone: wanted }).resolvedOptions().timeZone;
    } catch {
        return 'UTC';
    }
}

/** @param {Intl.DateTimeFormatOptions} options @returns {(time: string | number) => string} */
function formatter(options) {
    /** @type {Map<string, Intl.DateTimeFormat>} */
    const byZone = new Map();
    return (time) => {
        const zone = session.status ? session.status.time_zone : '';
        const format =
            byZone.get(zone) || new Intl.DateTimeFormat('en-US', { timeZone: timeZone(), ...options });
        byZone.set(zone, format);
        return format.format(new Date(time));
    };
}

const DAY = /** @type {const} */ ({ year: 'numeric', month: 'short', day: 'numeric' });
const MINUTE = /** @type {const} */ ({ hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });

export const clock = formatter({ ...MINUTE, second: '2-digit' });
export const hourText = formatter(MINUTE);
export const dayOf = formatter(DAY);
export const timeText = formatter({ ...DAY, ...MINUTE });
/** For a day of the calendar, such as a card's last, which no time zone may shift. */
export const dateText = formatter({ ...DAY, timeZone: 'UTC' });

const numericDay = formatter({ year: 'numeric', month: '2-digit', day: '2-digit' });

/**
 * A day at the site, as a date field wants it.
 * @param {number} days
 */
export function daysAgo(days) {
    return numericDay(siteNow() - days * 86400 * 1000).replace(/(\d+)\/(\d+)\/(\d+)/, '$3-$1-$2');
}

/**
 * One of the daemon's sentences, with its times turned into the site's.
 * @param {string} [text]
 */
export function sentence(text = '') {
    return text.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g, (time) =>
        Date.parse(time) ? timeText(time) : time,
    );
}
