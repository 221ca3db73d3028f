"""Every column has a role or is listed as unused, and one that could change the answer is heeded or asked about."""

import pickle
import shlex

import numpy as np
import pandas as pd
import pytest

import safetybook
from safetybook import InputError
from safetybook.cli import main
from safetybook.records import read_crossings, read_history, read_incidents, read_log, read_workforce

MONTHS = pd.period_range("2021-01", periods=24, freq="M").astype(str)
COUNTS = np.array([2, 0, 3, 1, 4, 2, 1, 0, 2, 5, 1, 3, 1, 2, 0, 4, 2, 1, 3, 1, 0, 2, 2, 1])  # 43 in all
DAYS = pd.Timestamp("2022-01-04") + pd.to_timedelta(np.cumsum([0, 9, 23, 4, 17, 30, 2, 11, 26, 8] * 2), "D")


def monthly(**columns):
    return pd.DataFrame({"Month": MONTHS, **columns})


def events(**columns):
    return pd.DataFrame({"Date": DAYS, **columns})


def quietly(frame, **parameters):
    log = read_log(frame, **parameters)
    assert not log.readings[0].warnings
    return log


def warning(read):
    (text,) = read.readings[0].warnings
    return text


def questions(reader, data, **parameters):
    with pytest.raises(InputError) as error:
        reader(data, **parameters)
    return {question.parameter: question.likely for question in error.value.questions}


@pytest.mark.parametrize("reader", [read_log, read_history, read_crossings, read_incidents, read_workforce])
def test_each_example_says_what_a_row_is_and_warns_of_nothing(reader):
    (reading,) = reader().readings
    assert reading.row_meaning.startswith("Each of the ")
    assert len(reading.unused) < len(reading.columns)
    assert not reading.warnings


def test_the_report_and_its_results_account_for_both_files():
    hours = monthly(hours=1000, clerk="Ann")
    result = safetybook.poisson_indices(monthly(Injuries=COUNTS, Remark="ok"), exposure=hours)
    assert result.findings[0] == "Each of the 24 rows is one month; Injuries is its count."
    assert [each["columns"] for each in result.results["inputs"]] == [
        {"Month": "date", "Injuries": "count", "Remark": "unused"},
        {"Month": "date", "hours": "hours worked", "clerk": "unused"},
    ]


def test_read_lists_the_columns_beside_the_table(write, capsys):
    assert main(["read", "crow-amsaa", str(write(events(Weather="dry").to_csv(index=False)))]) == 0
    printed = capsys.readouterr()
    assert "column 'Weather': unused" in printed.err
    assert len(printed.out.splitlines()) == 21


def test_a_register_of_working_days_is_no_log_of_accidents():
    days = pd.bdate_range("2023-03-01", periods=48)
    log = quietly(pd.DataFrame({"Date": days, "People hurt": np.tile(COUNTS // 4, 2), "Staff on site": 40}))
    assert log.timeline.events == 6
    assert log.readings[0].row_meaning == "Each of the 48 rows is one working day; People hurt is its count."


def test_a_register_that_leaves_its_zeros_blank():
    log = read_log(monthly(LTIs=np.where(COUNTS, COUNTS, np.nan)))
    assert (log.timeline.events, log.timeline.total) == (43, 730)
    assert "'LTIs'" in warning(log)


@pytest.mark.parametrize(("written", "total"), [("{}.0", 43), ("1,00{}", 24_043)])
def test_counts_however_they_are_written(write, written, total):
    frame = pd.DataFrame({"Date": MONTHS + "-01", "Recordables": map(written.format, COUNTS)})
    assert quietly(write(frame.to_csv(index=False))).timeline.events == total


@pytest.mark.parametrize(
    "name", ["Days lost", "Age", "Cost of injuries", "Injury severity", "Days since last accident"]
)
def test_a_measure_of_each_event_is_never_its_count(name):
    assert quietly(events(**{name: COUNTS[:20]})).timeline.events == 20
    by_month = pd.DataFrame({"Month": MONTHS.repeat(COUNTS), name: np.resize(COUNTS, 43)})
    assert quietly(by_month).timeline.events == 43


def test_an_unknown_column_is_asked_about_or_warned_of():
    assert questions(read_log, monthly(Bumps=COUNTS)) == {"count_column": ("Bumps", "none")}
    assert "'Bumps'" in warning(read_log(events(Bumps=[1, 1, 2, 1] * 5)))
    assert "'Burns'" in warning(read_log(monthly(Injuries=COUNTS, Burns=COUNTS[::-1])))


def test_the_actuals_and_the_total_are_preferred():
    assert quietly(monthly(**{"LTI target": 1, "LTI actual": COUNTS, "Near misses": 9})).timeline.events == 43
    assert quietly(monthly(Minor=COUNTS, Major=1, Recordables=COUNTS + 1)).timeline.events == 67
    assert questions(read_log, monthly(Minor=COUNTS, Major=1))["count_column"] == ("Minor", "Major", "none")


def test_targets_in_rows_of_their_own_are_not_added():
    frame = pd.concat([monthly(Version="Actual", count=COUNTS), monthly(Version="Target", count=1)])
    (where,) = questions(read_log, frame)["where"]
    assert quietly(frame, where=where).timeline.events == 43


@pytest.mark.parametrize("first_month", ["2021-01", "2021-04"])
def test_the_year_to_date_at_two_sites(first_month):
    months = pd.period_range(first_month, periods=24, freq="M")
    so_far = COUNTS.reshape(2, 12).cumsum(axis=1).ravel()
    frame = pd.concat(
        pd.DataFrame({"Month": months, "Works": name, "LTIs YTD": so_far * n}) for n, name in [(1, "A"), (2, "B")]
    )
    assert quietly(frame).timeline.events == 129
    assert quietly(frame, start=str(months[2])).timeline.events == 123


def test_a_running_total_under_a_plain_name():
    log = read_log(monthly(Incidents=COUNTS.reshape(2, 12).cumsum(axis=1).ravel()))
    assert log.timeline.events == 43
    assert "year to date" in warning(log)


def test_one_fall_in_many_years_is_no_year_to_date():
    months = pd.period_range("2020-01", periods=60, freq="M")
    counts = np.array([*range(30, 42), *range(5, 53)])
    assert read_log(pd.DataFrame({"Month": months, "Incidents": counts})).timeline.events == counts.sum()
    with pytest.raises(InputError, match="named as a running total, but falls"):
        read_log(pd.DataFrame({"Month": months, "Cumulative incidents": counts}))


def test_a_total_carried_over_is_not_the_first_months_count():
    timeline = quietly(monthly(**{"Cumulative injuries": 500 + COUNTS.cumsum()})).timeline
    assert (timeline.events, timeline.total) == (41, 699)


def test_running_hours():
    frame = monthly(count=COUNTS, **{"Hours YTD": np.tile(np.arange(1, 13) * 1000, 2)})
    assert quietly(frame, exposure="Hours YTD").matched == (43, 24_000)


def test_the_event_is_dated_and_not_its_paperwork():
    late = DAYS + pd.Timedelta(days=40)
    log = quietly(pd.DataFrame({"Entered on": late, "Day it happened": DAYS}))
    assert str(log.timeline.origin) == "2022-01-04"
    assert questions(read_log, pd.DataFrame({"B": late, "A": DAYS}))["date_column"] == ("A", "B")
    assert questions(read_log, pd.DataFrame({"Timestamp": late, "Slot": DAYS}))["date_column"][0] == "Slot"
    assert "'Closed on'" in warning(read_log(pd.DataFrame({"Closed on": late})))


def test_events_that_are_no_injuries_and_the_filter_that_leaves_them_out():
    frame = events(Outcome=["Near-miss", "Safety observation", "First aid", "Lost time, over 7 days"] * 5)
    text = warning(read_log(frame))
    assert "By 'Outcome', 10 of the 20 rows are not injuries" in text
    assert quietly(frame, where=text.partition("set where to '")[2][:-2]).timeline.events == 10
    assert "10 of the 20" in warning(read_log(events(DEGREE_INJURY_CD=["00", "03"] * 10)))
    assert "10 of the 20" in warning(read_log(events(**{"Injury?": ["Yes", "No"] * 10})))
    assert "5 of the 20 rows are first aid" in quietly(events(Care=["First aid", *"ABC"] * 5)).readings[0].row_meaning


def pairs(**columns):
    return pd.DataFrame({"Date": DAYS.repeat(2), "Time": ["08:00", "08:00", "14:30", "14:30"] * 10, **columns})


@pytest.mark.parametrize(
    ("columns", "accidents"),
    [
        ({"Work area": ["Dock", "Mill"] * 20}, 40),
        ({"Tunnus": [f"TP-{n:03}" for n in range(40)]}, 40),
        ({"Report #": np.arange(40) // 2 + 1}, 20),
        ({"Employee ID": [f"E{n:03}" for n in range(40)]}, 20),
        ({"record": range(40)}, 20),
    ],
)
def test_what_makes_one_accident_is_the_same_with_and_without_by(columns, accidents):
    frame = pairs(**columns, Sex=["F", "M"] * 20)
    for by in (None, "Sex", *columns):
        assert read_log(frame, by=by).timeline.events == accidents


def test_id_column_settles_it():
    frame = pd.DataFrame({"Date": DAYS.append(DAYS + pd.Timedelta(days=1)), "File": [*"abcdefghijklmnopqrst"] * 2})
    assert quietly(frame).timeline.events == 40
    assert quietly(frame, id_column="File").table["date"].tolist() == DAYS.tolist()
    assert read_log(pairs(Ref=range(1, 41)), id_column="none").timeline.events == 20
    assert read_history(pd.DataFrame({"hours": [5, 5, 9], "job": [*"aab"]}), id_column="job").timeline.events == 2


def test_an_id_on_several_dates_is_warned_of_unless_it_starts_again():
    frame = pd.DataFrame({"Date": DAYS.append(DAYS + pd.Timedelta(days=1)), "Case no": [*range(1, 21)] * 2})
    assert "id_column to 'Case no'" in warning(read_log(frame))
    assert quietly(frame.assign(Date=DAYS.append(DAYS + pd.Timedelta(days=365)))).timeline.events == 40


def test_stray_dates_do_not_set_the_window_in_silence():
    with pytest.raises(InputError, match="2002-05-01, far before"):
        read_log(pd.DataFrame({"Date": DAYS.append(pd.to_datetime(["2002-05-01", "2002-06-11"]))}))
    early = pd.DataFrame({"Date": DAYS.append(pd.to_datetime(["2021-03-01"]))})
    assert "starts on 2021-03-01 only because of 1 row" in warning(read_log(early))
    assert quietly(early, start="2021").timeline.events == 21


@pytest.mark.parametrize("nothing", [0, np.nan])
def test_months_without_events_or_hours_end_the_record(nothing):
    filled = np.arange(24) < 18
    frame = monthly(count=np.where(filled, COUNTS, nothing), Manhours=np.where(filled, 900, nothing))
    for parameters in ({}, {"end": "2022"}, {"exposure": "Manhours"}):
        log = read_log(frame, **parameters)
        assert (log.timeline.events, log.timeline.span) == (34, 546)
        assert "end on 2022-06-30" in warning(log)


def test_months_to_come_end_the_record_but_quiet_ones_do_not():
    months = pd.period_range(end=pd.Period.now("M") + 4, periods=24, freq="M")
    counts = np.where(np.arange(24) < 18, COUNTS, 0)
    assert len(read_log(pd.DataFrame({"month": months, "count": counts})).timeline) in (19, 20)  # 20 on a last day
    assert len(quietly(monthly(count=counts, hours=900)).timeline) == 24


def test_oshas_yearly_summaries():
    cases = {"total_deaths": [0, 1, 0, 0], "total_dafw_cases": 2, "total_djtr_cases": 1, "total_other_cases": 3}
    frame = pd.DataFrame({"establishment_id": [1, 1, 2, 2], "year_filing_for": [2021, 2022] * 2, **cases})
    frame = frame.assign(total_hours_worked=50_000, total_dafw_days=70, created_timestamp="2/21/2023 14:51")
    log = quietly(frame)
    assert (log.matched, log.timeline.span) == ((25, 200_000), 730)


def test_oshas_log():
    frame = pd.DataFrame({"Case No.": range(1, 21), "Date of injury or onset of illness": DAYS, "Death": None})
    frame = frame.assign(**{"Other recordable cases": [1, 0] * 10, "Away from work (days)": COUNTS[:20]})
    assert quietly(frame).timeline.events == 20


def test_all_is_asked_at_once_and_the_printed_command_works(write, capsys):
    rows = [f"01/{month:02}/2022,09/{month:02}/2022,{COUNTS[month]}" for month in range(1, 13)]
    path = write("\n".join(["Began,Filed,Bumps", *rows, ""]), "my log.csv")
    assert list(questions(read_log, path)) == ["date_column", "date_order", "count_column"]
    assert main(["read", "crow-amsaa", str(path), "-p", "start", "2022"]) == 2
    words = shlex.split(capsys.readouterr().err.partition("run: ")[2])
    assert words[:7] == ["safetybook", "run", "crow-amsaa", str(path), "-p", "start", "2022"]
    assert main(["read", *words[2:]]) == 0
    assert sum(int(line.split(",")[-1]) for line in capsys.readouterr().out.splitlines()[1:]) == 23


def test_one_question_is_one_line_with_its_keyword():
    with pytest.raises(InputError) as error:
        read_incidents(events(**{"Persons killed": 1}))
    copy = pickle.loads(pickle.dumps(error.value))
    assert str(copy).endswith("deaths_column='Persons killed'")
    assert "\n" not in str(copy)


@pytest.mark.parametrize(
    "text",
    [
        "month,count\n2024-01,3\n2024-02,x\n2024-03,y\n2024-04,1\n",
        "date,site\nwhen,where\n2024-01-13,A\n2024-02-15,A\n",
    ],
)
def test_skipping_is_not_offered_for_a_layout_or_for_much_of_the_record(write, text):
    with pytest.raises(InputError) as error:
        read_log(write(text))
    assert "skip_bad_rows" not in str(error.value)


def test_the_other_chapters_warn_of_columns_that_matter():
    with pytest.raises(InputError, match="'Persons injured'"):
        read_incidents(events(deaths=1, **{"Persons injured": 3}))
    assert "'Year'" in warning(read_incidents(pd.DataFrame({"Year": range(2010, 2016), "deaths": COUNTS[:6]})))
    frame = events(worker=[*"abcd"] * 5, Kind=["Near miss", "Cut"] * 10)
    assert "'Kind'" in warning(read_workforce(frame, workers=9))


def invented_record(rng, column):
    """Return a record in one of several forms, and its true number of events."""
    days = pd.bdate_range("2021-01-01", periods=rng.integers(150, 700))
    counts = pd.Series(rng.poisson(rng.uniform(0.1, 1.5), len(days)), days)
    form = rng.choice(["D", "W", "MS", "YTD", "log"])
    if form == "log":
        frame = pd.DataFrame({"Date": days.repeat(counts)})
    elif form == "YTD":
        months = counts.resample("MS").sum()
        frame = months.groupby(months.index.year).cumsum().rename_axis("Date").reset_index(name=f"{column} YTD")
    else:
        periods = counts if form == "D" else counts.resample(form).sum()
        frame = periods.rename_axis("Date").reset_index(name=column)
    extras = {"Days away": rng.geometric(0.2, len(frame)) - 1, "Target": 2, "Crew": rng.choice([*"ABC"], len(frame))}
    return frame.assign(**{name: extras[name] for name in extras if rng.random() < 0.5}), counts.sum()


@pytest.mark.slow
def test_a_record_in_any_form_is_read_rightly_and_only_an_unknown_name_is_asked_about():
    rng = np.random.default_rng(0)
    for column in ["Employee injuries", "No. of LTIs", "Reportable cases", "Zork"] * 15:
        frame, total = invented_record(rng, column)
        answers = {}
        if "Zork" in frame:
            answers = {name: likely[0] for name, likely in questions(read_log, frame).items()}
            assert answers == {"count_column": "Zork"}
        assert quietly(frame, **answers).timeline.events == total


def test_a_question_with_no_likely_answer_leaves_a_word_to_replace():
    with pytest.raises(InputError, match=r"with your own COUNT_COLUMN, add: count_column='COUNT_COLUMN'$"):
        read_log(monthly(**{"Injury rate": COUNTS / 7}))
