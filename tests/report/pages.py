"""What the tests of the report share."""

MARKUP = ["<img src=x onerror=alert(1)>", "</script><b>B</b>", "{{ 7 * 7 }} &amp; <!--"]
# Dale loses most of its choices, and is in all of them.
HUB_ADMISSIONS = "college,admitted,enrolled\n" + "".join(
    f"{name},1000,400\n" for name in ("Ash", "Birch", "Cedar", "Dale")
)
HUB_COUNTS = (
    "college_a,college_b,chose_a,chose_b\nDale,Ash,30,270\nDale,Birch,60,240\nDale,Cedar,90,210\n"
)


def names(page, table="list"):
    return page.locator(f"#{table} td.name button").all_text_contents()


def pick(page, name):
    page.locator("#list").get_by_role("button", name=name, exact=True).click()
