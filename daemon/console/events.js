// How events of the log are shown, on any page.

import { h, href } from './dom.js';
import { clock, dayOf, plainWords, reasonText, sentence } from './format.js';
import { can } from './session.js';
import { badge, table, twoLines } from './widgets.js';

/** The kinds in which a card is judged. */
export const DECISIONS = 'access,check_cin,key_lookup,status';

/** @type {Record<string, string>} */
const KINDS = {
    access: 'Entry',
    check_cin: 'CIN check',
    key_lookup: 'Key lookup',
    status: 'Status check',
    report: 'Reader’s report',
    list: 'List update',
    marsec: 'MARSEC',
    admin: 'Change',
};

/**
 * What a yes amounts to. A key that was served is not yet an entry.
 * @type {Record<string, string>}
 */
const YES = { access: 'Granted', check_cin: 'Not canceled', key_lookup: 'Key served', status: 'Valid' };

/** @param {string} kind */
export function kindText(kind) {
    return KINDS[kind] || plainWords(kind);
}

/** @param {LogEvent} event */
export function outcome({ kind, reason }) {
    if (kind === 'alert') return badge('warn', 'Alert');
    if (reason === 'ok') return YES[kind] ? badge('good', YES[kind]) : null;
    if (reason === 'reported') return null;
    return badge('bad', ['login', 'list', 'admin'].includes(kind) ? 'Refused' : reasonText(reason));
}

/** @param {LogEvent} event */
export function cardNumber({ id, cin }) {
    return id || (cin ? `CIN ${cin}` : '');
}

/** @param {LogEvent} event */
export function cardHolder(event) {
    if (!event.name) return h('span', 'nowrap', cardNumber(event));
    const link = href(['workers'], { search: event.id || event.cin });
    return twoLines(
        can('viewer') ? h('a', { href: link }, event.name) : event.name,
        h('span', 'nowrap', cardNumber(event)),
    );
}

/** @param {LogEvent} event */
function place({ reader, zone, mode, actor }) {
    const details = [zone, mode !== undefined && mode !== null && `mode ${mode}`, reader && actor];
    return twoLines(reader || actor, details.filter(Boolean).join(' · '));
}

/** @param {LogEvent[]} events @param {Child} whenEmpty */
export function decisionTable(events, whenEmpty) {
    return table(
        events,
        [
            ['Time', (event) => h('time', { title: dayOf(event.time) }, clock(event.time)), 'nowrap'],
            ['Worker', cardHolder],
            ['Reader', place],
            ['Answer', outcome],
        ],
        whenEmpty,
    );
}

/** @param {LogEvent} event */
function happening(event) {
    const routine = event.reason === 'ok' && event.kind in YES;
    return twoLines(kindText(event.kind), !routine && sentence(event.message));
}

/** @param {LogEvent[]} events @param {Child} whenEmpty @param {boolean} [ofOneCard] */
export function eventTable(events, whenEmpty, ofOneCard) {
    /** @type {[string, (event: LogEvent) => Child, string?][]} */
    const columns = [
        ['Time', (event) => twoLines(clock(event.time), dayOf(event.time)), 'nowrap'],
        ['Event', happening, 'prose'],
        ['Worker', cardHolder],
        ['Reader or person', place],
        ['Result', outcome],
    ];
    return table(
        events,
        columns.filter(([heading]) => !ofOneCard || heading !== 'Worker'),
        whenEmpty,
    );
}
