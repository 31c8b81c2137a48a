import { svg } from './dom.js';

const RING = 'M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18z';

/** Strokes on a 24 by 24 grid. */
const PATHS = {
    now: 'M3 12h4l3-7 4 14 3-7h4',
    workers:
        'M9 4.5a3.5 3.5 0 1 0 0 7a3.5 3.5 0 0 0 0-7zM3 20c0-7 12-7 12 0M16 5c4 1 4 5 0 6' +
        'M18 15c2 1 3 3 3 5',
    register: 'M13 19H5a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2h14a2 2 0 0 1 2 2v4M7 9h4v4H7zM18 14v6M15 17h6',
    gate: 'M4 20V9h5v11M2 20h9M9 11h13v4H9M14 11l-2 4M19 11l-2 4M6.5 9V5',
    site: 'M4 7h9M17 7h3M4 17h3M11 17h9M15 5a2 2 0 1 0 0 4a2 2 0 0 0 0-4zM9 15a2 2 0 1 0 0 4a2 2 0 0 0 0-4z',
    log: 'M6 3h9l4 4v14H6zM10 9h2M10 13h5M10 17h5',
    good: 'M5 12.5l4.5 4.5L19 7.5',
    bad: 'M6 6l12 12M18 6L6 18',
    warn: 'M12 4L2.5 20h19zM12 10v4M12 17v.1',
    plain: 'M7 12h10',
    waiting: `${RING}M12 7v5l3 2`,
    person: 'M12 4a4 4 0 1 0 0 8a4 4 0 0 0 0-8zM4 21c0-8 16-8 16 0',
    upload: 'M12 15V4M7 9l5-5 5 5M4 15v5h16v-5',
    download: 'M12 4v11M7 10l5 5 5-5M4 15v5h16v-5',
    add: 'M12 5v14M5 12h14',
    print: 'M7 9V4h10v5M7 17H4V9h16v8h-3M7 14h10v6H7z',
    shield: 'M12 3l8 3v6c0 4-3 7.5-8 9c-5-1.5-8-5-8-9V6zM9 12l2 2 4-4',
    search: 'M11 4a7 7 0 1 0 0 14a7 7 0 0 0 0-14zM16 16l5 5',
    expand: 'M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5',
    back: 'M14 6l-6 6 6 6',
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
    const attributes = { class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true' };
    return svg('svg', attributes, svg('path', { d: PATHS[name] }));
}
