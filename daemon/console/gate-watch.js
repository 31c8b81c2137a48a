// What the Gate page knows of one reader: its latest answers, and each NO that nobody has seen yet.

import { secondsSince } from './format.js';

const SHOWN_SECONDS = 12;
const PENDING_SECONDS = 120;
const RECENT_KEPT = 6;
const SEEN_KEPT = 200;

/**
 * A clock that was ahead stamped it, and it would pass for the newest until that time comes.
 * @param {Answer} answer
 */
function isAhead(answer) {
    return secondsSince(answer.time) < -SHOWN_SECONDS;
}

/** @param {Answer} a @param {Answer} b */
function newestFirst(a, b) {
    return b.time.localeCompare(a.time);
}

export class Watch {
    /** @param {string} reader */
    constructor(reader) {
        this.key = `twicd-seen-${reader}`;
        /** @type {Answer[]} newest first */
        this.recent = [];
        /** @type {Answer[]} alarms first, then newest first */
        this.unseen = [];
        /** @type {Answer | null} the guard's inspection, until Admit or Refuse */
        this.pending = null;
        /** The event of this page's last inspection, which it knows of without the log. */
        this.inspected = '';
        /** Answers up to this time leave the screen early, as the guard has gone on to another card. */
        this.clearedThrough = '';

        // The events that were seen outlast a reload. On a first visit, only a fresh NO is news.
        const stored = sessionStorage.getItem(this.key);
        this.firstVisit = stored === null;
        /** @type {string[]} */
        this.seen = JSON.parse(stored || '[]');
    }

    /** @param {Answer[]} answers */
    add(answers) {
        for (const answer of answers) {
            const isNew = (/** @type {Answer[]} */ list) => !list.some(({ event }) => event === answer.event);
            if (isNew(this.recent)) this.recent.push(answer);
            if (answer.reason === 'ok' || this.seen.includes(answer.event) || !isNew(this.unseen)) continue;
            if (this.firstVisit && secondsSince(answer.time) > SHOWN_SECONDS) this.seen.push(answer.event);
            else this.unseen.push(answer);
        }
        this.recent = this.recent.filter((answer) => !isAhead(answer));
        this.recent = this.recent.sort(newestFirst).slice(0, RECENT_KEPT);
        this.unseen.sort((a, b) => Number(!a.alarm) - Number(!b.alarm) || newestFirst(a, b));
        this.firstVisit = false;
        this.save();
    }

    /** @param {Answer[]} answers */
    markSeen(answers) {
        this.seen.push(...answers.map(({ event }) => event));
        this.unseen = this.unseen.filter(({ event }) => !this.seen.includes(event));
        this.save();
    }

    save() {
        this.seen = this.seen.slice(-SEEN_KEPT);
        sessionStorage.setItem(this.key, JSON.stringify(this.seen));
    }

    clear() {
        this.pending = null;
        if (this.recent.length > 0) this.clearedThrough = this.recent[0].time;
    }

    /** Judged by the clock each time, so that a stalled request or a sleeping tablet leaves no yes up. */
    current() {
        if (this.pending && Math.abs(secondsSince(this.pending.time)) > PENDING_SECONDS) this.pending = null;
        if (secondsSince(this.clearedThrough) < -SHOWN_SECONDS) this.clearedThrough = '';
        const [last] = this.recent;
        const fresh = last && last.time > this.clearedThrough && secondsSince(last.time) <= SHOWN_SECONDS;
        return this.pending || (fresh && !this.seen.includes(last.event) ? last : null);
    }
}
