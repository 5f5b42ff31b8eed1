// The seconds are those of GNU date.
#include "app/data/columns/date_text.hpp"
#include "tests/app/data/loading.hpp"

namespace acgm::test::date_tests {

TEST_CASE("Dates and times that need no order are read exactly") {
  for (const auto& [text, seconds] :
       std::vector<std::pair<std::string, double>>{{"1970-01-01", 0},
                                                   {"2000-02-29", 951782400},
                                                   {"1900-03-01", -2203891200},
                                                   {"0001-01-01", -62135596800},
                                                   {"2024-03-05T14:30:15Z", 1709649015},
                                                   {"2024-03-05 14:30:15.25", 1709649015.25},
                                                   {"2024-03-05T16:00:15+01:30", 1709649015},
                                                   {"2024-03-05T09:30:15-0500", 1709649015},
                                                   {"20240305T143015Z", 1709649015},
                                                   {"2024-03-04T24:00", 1709596800},
                                                   {"2024/3/5", 1709596800},
                                                   {"5 March 2024", 1709596800},
                                                   {"Mar 5, 2024 2:30:15 PM", 1709649015},
                                                   {"05-Mar-24", 1709596800},
                                                   {"2024-03", 1709251200},
                                                   {"Mar 2024", 1709251200},
                                                   {"1974Q2", 134006400},
                                                   {"12:05 am", 300},
                                                   {"14:30:15", 52215}}) {
    CAPTURE(text);
    CHECK(app::parse_date(text).value().seconds == std::array{seconds, seconds});
  }
  for (const char* text :
       {"", "May", "2023-02-29", "1900-02-29", "2024-13-01", "13/13/2020", "20240305", "1.2.10",
        "10-20", "2019-20", "2024-03-05T25:00", "2024-03-05T", "2024-03-05 12:00 tomorrow", "1:2",
        "1974Q5", "1-2-3", "5 Marx 2024", ":", "t"}) {
    CAPTURE(text);
    CHECK(!app::parse_date(text));
  }
}

TEST_CASE("A column settles the order of day and month, or is refused with that cause") {
  const Folder folder;
  CHECK(rows_of(fit_data("d,y\n01/02/1970,1\n13/01/1970,2\n")) == Rows{{31}, {12}});
  CHECK(rows_of(fit_data("d;y\n1.2.1970;1\n1.13.1970;2\n")) == Rows{{1}, {12}});
  CHECK(rows_of(fit_data("d,y\n1970-01-02,1\n1970-01-01 00:01,2\n")) == Rows{{86400}, {60}});
  check_refusals({{"d,y\n01/02/1970,1\n03/04/1970,2\n",
                   "\"01/02/1970\" in line 2 may have the day or the month first"},
                  {"d,y\n13/02/1970,1\n03/14/1970,2\n",
                   "in line 2 has the day first, but \"03/14/1970\" in line 3 has the month"},
                  {"d,y\n1970-01-01,1\n1970-01-02,2\n1970-02-30,3\n",
                   R"(line 4, column 1 ("d"): "1970-02-30" is not a date)"}});
  app::TrainingFiles files;
  files.hints.date_order = app::DateOrder::month_first;
  CHECK(rows_of(fit_data("d,y\n01/02/1970,1\n02/01/1970,2\n", files)) == Rows{{1}, {31}});
  CHECK_THAT(fit_data<float>("d,y\n2024-03-05 14:30:15,1\n").warnings.back(),
             contains("single precision rounds"));
}

}  // namespace acgm::test::date_tests
