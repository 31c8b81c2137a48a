// What the pages that show or make grants share.

import { get } from './api.js';
import { h } from './dom.js';
import { dateText } from './format.js';
import { field, labeled, select } from './forms.js';

/** @param {Terms} grant */
export function termsText({ from, until, schedule }) {
    return [from && `from ${dateText(from)}`, until && `through ${dateText(until)}`, schedule]
        .filter(Boolean)
        .join(' ');
}

/** @type {[string, (grant: Grant) => Child][]} */
export const GRANT_COLUMNS = [
    ['Zone', (grant) => grant.zone],
    ['First day', (grant) => (grant.from ? dateText(grant.from) : 'Any')],
    ['Last day', (grant) => (grant.until ? dateText(grant.until) : 'Any')],
    ['Schedule', (grant) => grant.schedule || 'Always'],
];

export async function zoneField() {
    /** @type {{zones: Zone[]}} */
    const { zones } = await get('/zones');
    const names = zones.map((zone) => [zone.name]);
    return labeled('Zone', select('zone', names));
}

export async function grantFields() {
    return [
        await zoneField(),
        h(
            'div',
            'pair',
            field('First day', 'from', { type: 'date' }),
            field('Last day', 'until', { type: 'date' }),
        ),
        field(
            'Schedule',
            'schedule',
            { placeholder: 'mon-fri 06:00-18:00' },
            'Leave the days and the schedule empty for no limit.',
        ),
    ];
}
