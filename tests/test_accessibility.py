from tests.accessibility import serious_faults


def test_a_button_without_a_name_is_found(new_page):
    page = new_page()
    page.goto("/login/")
    page.evaluate("document.body.append(document.createElement('button'))")
    assert [fault.split()[0] for fault in serious_faults(page)] == ["button-name"]
