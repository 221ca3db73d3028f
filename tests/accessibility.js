// What tests/test_site.py adds to axe. Judging colours is most of axe's time, since it measures every element of the
// page, and a page has thousands of texts in a few dozen looks. So its colours are judged on one text of each look.
window.accessibility = {
    COLOUR_RULES: ["color-contrast", "link-in-text-block"],
    GRAVE: ["serious", "critical"],

    // Axe judges nothing in a closed fold, where most elements are cells and coloured code.
    emptyClosedFolds() {
        for (const rows of document.querySelectorAll("details:not([open]) > .sb-table tbody")) rows.remove();
        for (const code of document.querySelectorAll("details:not([open]) .highlight > pre")) code.replaceChildren();
    },

    // Two texts look alike if their tags, classes, colours and fonts are the same all the way up.
    markOneTextOfEachLook(content) {
        const looks = new Map([[null, 0]]), numbers = new Map(), samples = new Map();
        for (const element of document.querySelectorAll(`${content}, ${content} :not(mjx-math *)`)) {
            const style = getComputedStyle(element);
            const look = [
                looks.get(element.parentElement), element.tagName, element.getAttribute("class"), style.color,
                style.background, style.opacity, style.fontSize, style.fontWeight, style.textDecoration,
            ].join();
            if (!numbers.has(look)) numbers.set(look, numbers.size + 1);
            looks.set(element, numbers.get(look));
            if (samples.has(look)) continue;
            const ownText = [...element.childNodes].filter(node => node.nodeType == Node.TEXT_NODE);
            const hasWords = /\w\w/.test(ownText.map(node => node.data).join(""));
            if (hasWords && element.checkVisibility({visibilityProperty: true})) samples.set(look, element);
        }
        for (const element of samples.values()) element.toggleAttribute("data-sample", true);
    },

    // Bare formatting and drawn maths are most of the elements, and no rule but those of colour judges them.
    simplify(content) {
        const isBare = element => element.getAttributeNames().every(name => name == "class");
        const formatting = [...document.querySelectorAll(`${content} :is(span, em, strong, code):not(a *, table *)`)]
            .filter(element => isBare(element) && getComputedStyle(element).display == "inline");
        const drawings = [...document.querySelectorAll("mjx-math[aria-hidden=true]:not(:has(a))")];
        const widths = drawings.map(drawing => drawing.offsetWidth);
        drawings.forEach((drawing, index) => {
            drawing.style.width = `${widths[index]}px`;
            drawing.replaceChildren();
        });
        for (const element of formatting.reverse()) {
            if (!element.childElementCount) element.replaceWith(element.textContent);
        }
    },

    // Every rule that can find a grave fault, other than of colour, on the whole content.
    async faultsOfStructure(content) {
        const skipped = axe._audit.rules.filter(
            rule => this.COLOUR_RULES.includes(rule.id) || ["minor", "moderate"].includes(rule.impact)
        );
        return this.faults(content, {rules: Object.fromEntries(skipped.map(rule => [rule.id, {enabled: false}]))});
    },

    // The emptied blocks stay in place, since a colour may depend on an element's position among its siblings.
    emptyBlocksWithoutSampleOrLink(content) {
        const kept = new Set();
        for (let element of document.querySelectorAll(`${content} :is([data-sample], a:not(.headerlink))`)) {
            for (; element; element = element.parentElement) kept.add(element);
        }
        const inContent = [...kept].filter(element => element.closest(content));
        const blocks = inContent.flatMap(element => [...element.children]).filter(
            element => !kept.has(element) && !getComputedStyle(element).display.startsWith("inline")
        );
        for (const block of blocks) block.replaceChildren();
    },

    async faultsOfColour(content) {
        axe.configure({rules: [{id: "color-contrast", selector: "[data-sample]"}]});
        return this.faults(content, {runOnly: this.COLOUR_RULES});
    },

    async faults(content, options) {
        const found = (await axe.run(content, {resultTypes: ["violations"], preload: false, ...options})).violations;
        return found.filter(each => this.GRAVE.includes(each.impact))
            .map(each => [each.id, each.nodes[0].html.slice(0, 200), each.nodes[0].failureSummary]);
    },
};
