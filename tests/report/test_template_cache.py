"""The bundled templates are compiled once, and kept on the disk."""

import jinja2

from fmeaflow.report.html.environment import environment_for
from fmeaflow.report.html.template_cache import TemplateCache
from fmeaflow.report.i18n.language import use_language


def test_code_is_used_again_until_the_template_or_the_set_up_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("FMEAFLOW_CACHE", str(tmp_path / "cache"))
    set_up = tmp_path / "environment.py"

    def render(template, autoescape):
        loader = jinja2.DictLoader({"page": template})
        environment = jinja2.Environment(loader=loader, autoescape=autoescape, bytecode_cache=TemplateCache(set_up))
        return environment.get_template("page").render(text="<")

    set_up.write_text("first")
    assert render("{{ text }}", autoescape=True) == "&lt;"
    # Escaping is compiled in, so this shows that the code comes from the disk.
    assert render("{{ text }}", autoescape=False) == "&lt;"
    set_up.write_text("second")
    assert render("{{ text }}", autoescape=False) == "<"
    assert render("{{ text }}!", autoescape=False) == "<!"
    [kept] = (tmp_path / "cache").iterdir()
    kept.write_bytes(kept.read_bytes()[:-9])
    assert render("{{ text }}!", autoescape=True) == "&lt;!"


def test_no_language_is_compiled_into_a_template():
    """Jinja applies a filter to a constant as it compiles, and the code then serves reports in every language."""
    environment = environment_for({})

    def code_in(language, name):
        with use_language(language):
            return environment.compile(environment.loader.get_source(environment, name)[0], raw=True)

    for name in environment.loader.loaders[1].list_templates():
        if name.endswith(".html") and not name.startswith("diff/"):
            assert code_in("sv", name) == code_in("en", name), name
