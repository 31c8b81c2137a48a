import { h } from './dom.js';
import { hourText, number, plural } from './format.js';

const HOURS_PER_LABEL = 4;

/**
 * The next round number whose half is whole too.
 * @param {number} highest
 */
function scaleTop(highest) {
    const unit = 10 ** Math.floor(Math.log10(Math.max(highest, 10)));
    return Math.ceil(Math.max(highest, 10) / unit) * unit;
}

/** @param {string} style @param {number} share of the full height */
function segment(style, share) {
    const part = h('div', style);
    part.style.height = `${100 * share}%`;
    return share > 0 && part;
}

/**
 * Entries and refusals by the hour.
 * @param {Hour[]} hours
 */
export function activityChart(hours) {
    const top = scaleTop(Math.max(...hours.map((hour) => hour.granted + hour.refused)));
    const granted = hours.reduce((sum, hour) => sum + hour.granted, 0);
    const refused = hours.reduce((sum, hour) => sum + hour.refused, 0);
    const bars = hours.map((hour, i) => {
        const counts = `${number(hour.granted)} granted, ${number(hour.refused)} refused`;
        return h(
            'div',
            { class: 'bar', role: 'img', title: `${hourText(hour.start)}: ${counts}` },
            segment('refused', hour.refused / top),
            segment('granted', hour.granted / top),
            (hours.length - i) % HOURS_PER_LABEL === 2 && h('span', 'hour', hourText(hour.start)),
        );
    });
    return h(
        'figure',
        'chart padded',
        h(
            'figcaption',
            '',
            h('span', '', h('i', 'granted'), plural(granted, 'entry', 'entries')),
            h('span', '', h('i', 'refused'), plural(refused, 'refusal')),
        ),
        h(
            'div',
            'plot',
            h(
                'div',
                { class: 'scale', 'aria-hidden': 'true' },
                [top, top / 2, 0].map((n) => h('span', '', number(n))),
            ),
            h('div', 'bars', bars),
        ),
    );
}
