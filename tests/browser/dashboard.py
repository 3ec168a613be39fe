"""The page, in the words of someone who uses it."""

from playwright.sync_api import expect

from fragdash.plots.cells import number

_FIGURES = "[...Bokeh.documents[0]._all_models.values()].filter((m) => m.type === 'Figure')"


class Dashboard:
    def __init__(self, page):
        self.page = page
        self.dialog = page.locator("#dialog")
        self.main = page.locator("main")
        self.side = page.locator("aside")

    def click(self, name, within=None):
        (within or self.page).get_by_role("button", name=name).first.click()

    def field(self, label, within=None):
        """The input or menu under a label."""
        group = (within or self.page).locator(".bk-input-group")
        labelled = group.filter(has=self.page.locator("label").get_by_text(label, exact=True))
        return labelled.locator("input, select, textarea").locator("visible=true").first

    def choose(self, label, option, within=None):
        self.field(label, within).select_option(label=option)

    def type(self, label, text, within=None):
        enter(self.field(label, within), text)

    def sees(self, text, within=None):
        expect(
            (within or self.page).get_by_text(text).locator("visible=true").first
        ).to_be_visible()

    def give(self, *files, within=None):
        (within or self.side).locator("input[type=file]").first.set_input_files(list(files))

    def upload(self, *files, **choices):
        self.give(*files)
        self.sees("the first", self.dialog)
        for label, option in choices.items():
            self.choose(label, option, self.dialog)
            self.page.wait_for_timeout(300)
        self.accept()

    def accept(self):
        self.click("Use these data")
        expect(self.dialog).to_be_hidden()
        expect(self.field("Data")).to_contain_text("Yours")

    def threshold(self, index=0):
        return self.side.locator(".threshold").nth(index)

    def set_threshold(self, value, index=0):
        enter(self.threshold(index).locator("input").nth(1), value)

    def cells(self, method, index=0):
        """The numbers in a method's row of the table, under the threshold at `index`."""
        return (
            self.main.locator("table.grid tbody").nth(index).locator(f"[data-method={method}] td")
        )

    def shows_fit(self, method, median, beta=None, index=0):
        expect(self.cells(method, index).nth(0)).to_have_text(number(median, 4))
        expect(self.cells(method, index).nth(3)).to_have_text(number(beta))

    def figures(self, expression):
        """A JavaScript expression of `figures`, the plots on the page in their order."""
        return self.page.evaluate(f"() => {{ const figures = {_FIGURES}; return {expression} }}")

    def line(self, name):
        """The points of the drawn line that has this name on hover."""
        return self.page.evaluate(
            f"""(name) => {{
                for (const figure of {_FIGURES}) for (const {{data_source}} of figure.renderers) {{
                    const data = data_source.data, row = data.name?.indexOf(name) ?? -1;
                    if (row >= 0) return [[...data.xs[row]], [...data.ys[row]]];
                }}
            }}""",
            name,
        )

    def point(self, im, probability):
        """Where that is on the screen, in the first chart."""
        box = self.main.locator(".bk-Figure").first.bounding_box()
        x, y = self.figures(
            f"""(() => {{
                const figure = figures.find((f) => f.y_range.end === 1.02);
                const {{x_scale, y_scale}} = Bokeh.index.find_one(figure).frame;
                return [x_scale.compute({im}), y_scale.compute({probability})];
            }})()"""
        )
        return box["x"] + x, box["y"] + y

    def download(self, name):
        with self.page.expect_download() as arrival:
            self.click(name)
        return arrival.value.path().read_bytes()


def enter(box, text):
    box.fill(str(text))
    box.press("Enter")
    box.blur()
