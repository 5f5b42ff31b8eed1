// Several ranks must read, and refuse, exactly what one process does.
#include "tests/app/data/loading.hpp"
#include "tests/app/data/thread_ranks.hpp"
#include "tests/support/files.hpp"

#include <cmath>
#include <fstream>
#include <sstream>

namespace acgm::test::shares_tests {

const std::string market = "%%MatrixMarket matrix ";
const std::string accepted = "(accepted)";

/// What all ranks must have alike, and then the rank's own rows, as exact text.
struct Reading {
  std::string common;
  std::string rows;
};

Reading describe(const app::Dataset<double>& data) {
  const app::Features<double>& matrix = data.features;
  const app::Schema& schema = data.schema;
  std::ostringstream common;
  common << accepted << ' ' << matrix.columns << ' ' << static_cast<int>(matrix.layout) << ' '
         << schema.index_base.value_or(-1) << ' ' << schema.target_name.value_or("") << ' ';
  for (const std::string& name : schema.column_names) common << name << ',';
  for (const std::size_t place : schema.unfitted_columns) common << place << ',';
  for (const auto& label : schema.classes) common << label.text << label.number.value_or(-7) << ',';
  for (const std::string& name : schema.expanded_names()) common << name << ',';
  common << warnings_of(data);

  const bool sparse = matrix.layout == DataLayout::sparse;
  if (data.targets.size() != matrix.rows ||
      (!data.weights.empty() && data.weights.size() != matrix.rows) ||
      matrix.values.size() !=
          (sparse ? matrix.row_starts.at(matrix.rows) : matrix.rows * matrix.columns)) {
    throw std::logic_error("the sizes disagree");
  }
  std::ostringstream text;
  text.precision(17);
  const Rows rows = rows_of(data);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const double value : rows[i]) text << value << ' ';
    if (sparse) text << "entries " << matrix.row_starts[i + 1] - matrix.row_starts[i];
    if (!data.weights.empty()) text << " weight " << data.weights[i];
    if (!data.offsets.empty()) text << " offset " << data.offsets.at(i);
    if (!data.folds.empty()) text << " fold " << data.folds.at(i);
    text << " target " << data.targets[i] << '\n';
  }
  return {common.str(), text.str()};
}

std::vector<Reading> read_on(int count, const app::TrainingFiles& files) {
  std::vector<Reading> readings(count);
  on_ranks(count, [&](const detail::Ranks& ranks) {
    Reading& reading = readings[ranks.rank()];
    try {
      reading = describe(app::load_for_fitting<double>(files, ranks));
    } catch (const std::invalid_argument& error) {
      reading.common = error.what();
    } catch (const std::exception& error) {
      reading.common = "unexpected on " + std::to_string(count) + " ranks: " + error.what();
    }
  });
  return readings;
}

/// `expected` is part of one process's message, or of its warnings.
void compare(const std::string& content, const std::string& expected,
             app::TrainingFiles files = {}) {
  INFO(content.substr(0, 300));
  files.data = "data";
  write_file(files.data, content);
  const Reading alone = read_on(1, files)[0];
  CHECK_THAT(alone.common, contains(expected));
  for (const int count : {2, 3, 7}) {  // The last is more than most files here have rows.
    CAPTURE(count);
    std::string rows;
    for (const Reading& reading : read_on(count, files)) {
      CHECK(reading.common == alone.common);
      rows += reading.rows;
    }
    CHECK(rows == alone.rows);
  }
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

app::TrainingFiles with_target(const char* column, TargetKind kind = TargetKind::real) {
  app::TrainingFiles files = with_targets(kind);
  files.target = column;
  return files;
}

std::string by_columns(const std::string& shape, const Numbers& values) {
  return npy_file("=f8", shape, {reinterpret_cast<const char*>(values.data()), 8 * values.size()},
                  true);
}

TEST_CASE("Ranks agree on levels, dates, classes, folds and gaps") {
  const Folder folder;
  app::TrainingFiles files = with_target("y", TargetKind::many_classes);
  files.exposure = "e";
  files.fold_column = "f";
  const std::string table =
      "g,d,e,f,y\nz,01/02/2020,1,k,r\nb,,2,j,q\nrare,03/02/2020,3,k,\n,04/02/2020,1.5,i,p\n" +
      repeated("B,05/02/2020,1,j,s\nz ,06/02/2020,2,k,r\n", 3);
  for (const app::Missing missing : {app::Missing::drop, app::Missing::mean}) {
    files.hints.missing = missing;
    compare(table + "a,13/02/2020,1,i,p\n", "with the day first", files);
    compare(table, "in line 2 may have the day or the month first", files);
    compare(table + "a,13/02/2020,1,i,p\na,02/13/2020,1,i,p\n", "has the month first", files);
  }
  compare("g,y\na,1\nb,2\nc,3\nd,4\n", "as an identifier has");
}

TEST_CASE("Ranks divide a table between its rows, wherever their bytes begin") {
  const Folder folder;
  app::TrainingFiles files;
  files.hints.drop = {"note"};
  for (const std::string end : {"\n", "\r\n", "\r"}) {
    std::string rows;
    for (const char* line : {"1,\"a", "7,b,8", "", "# \"\"c", R"(9,"",9",2)", "# it\"s \"", ",,",
                             "3,5\" nail,4", "5,\"", "\",6", "", R"(7,"d,""",True)"}) {
      rows.append(line).append(end);
    }
    // The padding moves the ranks' first bytes over the rows.
    for (std::size_t padding = 0; padding < 24; padding += 3) {
      std::string text = "\xef\xbb\xbfTitle";
      text.append(end).append("x,note,y").append(end).append(rows).append(padding, ' ');
      compare(text, "true and false", files);
    }
  }
  compare("x,note,y\n1,\"" + repeated("2,3,4\n", 30) + "\",5\n6,a,7", accepted, files);
  compare("x\n1\n\n2\n\n\n3\n\n\n\n", "skipped 3 blank rows", with_target_file("1 2 3"));
  compare("1,2\n", accepted);
}

TEST_CASE("What earlier rows of a table settle holds on later ranks") {
  const Folder folder;
  const std::string plain = repeated("5;6\n", 4);
  compare("a;y\n1,234;2\n" + plain + "1,5;2\n", accepted);
  compare("a;y\n" + plain + "1,234;2\n" + plain + "2,345;2\n", "line 6, column 1");
  compare("a;y\n1,5;2\n" + plain + "1.5;2\n" + plain + "x;2\n", "earlier numbers have a comma");
  compare("a;y\n1,5;2\n" + plain + "1.5;2\n3,5;2\n", "earlier numbers have a comma");
  compare("a;y\n" + plain + "1;2;3\n" + plain + "1\n", "line 6, column 3");
  compare("a;y\n" + repeated(plain, 300) + "1;\"2\n" + plain, "line 1202, column 2: a quote opens");

  const auto classes = with_targets(TargetKind::two_classes);
  const std::string yes = repeated("1,yes\n", 4);
  compare("a,y\n" + yes + "2,no\n3,no\n" + yes, "no-7,yes-7", classes);
  compare("a,y\n" + yes + "2,caf\xe9\n", "Windows-1252", classes);
  compare("a,y\n1,0\n2,0\n3,1.0\n4,1\n5,0.0\n", accepted, classes);
  compare("a,y\n" + yes + yes, "one class", classes);
  compare("a,y\n" + yes + "2,no\n" + yes + "3,maybe\n4,no\n5,never\n",
          R"("maybe" is a third class, after "yes" and "no")", classes);
}

TEST_CASE("Ranks share compressed and encoded text") {
  const Folder folder;
  const std::string rows = "a,\"y\nz\"\n" + repeated("1,2\n\"3\",4\r\n", 5);
  compare(gzipped(rows), accepted);
  compare(gzipped(rows + "5,x\n"), "line 13, column 2");
  const std::string packed = gzipped(repeated("1 1:2\n", 30000));
  compare(packed.substr(0, packed.size() - 12), "truncated");
  compare(gzipped(market + "array real general\n2 2\n1\n2\n3\n4\n"), accepted, with_target("1"));
  std::string wide = "\xff\xfe";
  for (const char c : rows) wide.append({c, '\0'});
  compare(wide, accepted);
  app::TrainingFiles noted;
  noted.hints.drop = {"note"};
  compare(gzipped("x,note,y\n" + repeated("1,\"a\n2,b,3\n\",4\n", 5)), accepted, noted);

  const std::string many = "\xef\xbb\xbf" + repeated("1 1:2\n", 40);
  compare(many + "1 1:2 # \xff\n1 x\n", "line 41: the text is not valid UTF-8");
  compare(many + repeated("\xef\xbb\xbf"
                          "1 1:2\n",
                          40),
          "line 41, column 1");
  auto files = with_targets(TargetKind::two_classes);
  files.hints.encoding = "CP1251";
  compare("a,y\n1,\xe4\xe0\n2,\xe4\xe0\n3,\xed\xe5\xf2\n", accepted, files);
}

TEST_CASE("Ranks share a LIBSVM file") {
  const Folder folder;
  compare("# top\n1 9:1 2:3\n\n-1\n2 qid:3 4:5 # c\r\n3 0:7\n\n", accepted);
  compare("1 1:1\n1 2:1\n-1 3:1\n", accepted, with_targets(TargetKind::two_classes));
  compare("1:1\n2:1\n3:1\n", accepted, with_target_file("y\n4\n5\n6\n"));
  compare("1 1:1\n2 1:1\n3 1:1\n", "line 3, column 1", with_targets(TargetKind::two_classes));
  compare("1 1:1\n2 1:1 1:2\n3 1:x\n", "line 2, column 7");
  app::TrainingFiles files;
  files.hints.format = app::DataFormat::libsvm;
  compare("1\n2\n3\n", "no row has a feature", files);
  compare("# 1\n\n# 2\n", "no rows of data", files);
}

TEST_CASE("Matrix Market entries reach the ranks of their rows") {
  const Folder folder;
  for (const char* text :
       {"coordinate real general\n% c\n3 3 5\n3 3 1\n\n1 2 1\n% d\n3 1 -2\n1 2 .5\n1 1 4",
        "coordinate real general\n3 3 6\n3 1 .3\n3 1 .2\n3 1 .1\n3 2 .3\n3 2 .2\n3 2 .1\n",
        "coordinate pattern symmetric\n3 3 3\n3 1\n2 2\n2 1\n", "coordinate real general\n3 3 0\n",
        "coordinate real skew-symmetric\n3 3 2\n1 3 2\n2 3 5\n",
        "array real general\n4 2\n1\n2\n3\n4\n5\n6\n7\n8\n",
        "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n",
        "array real skew-symmetric\n4 4\n1\n2\n3\n4\n5\n6\n"}) {
    for (const char* target : {"1", "2"}) compare(market + text, accepted, with_target(target));
  }
  std::string batches = market + "coordinate real general\n50 9 20000\n";
  for (int k = 0; k < 20000; ++k) {
    batches += std::to_string(k * 37 % 50 + 1) + ' ' + std::to_string(k % 9 + 1) + " 0." +
               std::to_string(k) + '\n';
  }
  compare(batches, accepted, with_target("3"));
  compare(batches.replace(batches.find(" 0.500\n"), 2, " x"), "line 503", with_target("3"));
}

TEST_CASE("Ranks refuse a Matrix Market file for the fault that one process finds first") {
  const Folder folder;
  const std::string general = market + "coordinate real general\n";
  const std::string filler = repeated("1 1 1\n", 10);
  const std::vector<Refusal> refusals{
      {general + "2 2 12\n" + filler + filler, "line 15: too many entries"},
      {general + "2 2 12\n" + filler, "the file ends after 10"},
      {general + "2 2 12\n1 1 x\n" + filler + "3 1 1\n", "line 14, column 1"},
      {general + "3 2 12\n3 1 1e308\n" + filler + "3 1 1e308\n", "row 3 has repeated"},
      {general + "3 2 2\n3 2 5\n2 2 4\n", "line 3, row 3: \"5\" is a third class"},
      {market + "coordinate real symmetric\n2 2 12\n2 1 1\n" + filler + "1 2 1\n", "in both"},
      {market + "array real general\n3 3\n1\n1\n1\n4.000\n5.000\n6.000\nx\n1\n1\n",
       "line 8, column 1"},
      {market + "array real skew-symmetric\n2 2\nx\n", "line 3, column 1"}};
  for (const Refusal& refusal : refusals) {
    compare(refusal.content, refusal.message, with_target("2", TargetKind::two_classes));
  }
  compare(market + "array real skew-symmetric\n3 3\n1\n2\n3\n", "the last row",
          with_target("3", TargetKind::two_classes));
}

TEST_CASE("Ranks share an array in either order") {
  const Folder folder;
  const double nan = std::nan("");
  const Numbers values{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
  compare(npy_doubles("(4, 3)", values), accepted);
  compare(by_columns("(4, 3)", values), accepted, with_target("2"));
  compare(npy_doubles("(3, 2)", {1, nan, 3, 4, nan, 6}), "row 1, column 2");
  compare(by_columns("(3, 2)", {1, 2, nan, nan, 5, 6}), "row 3, column 1");
  const auto classes = with_target("1", TargetKind::two_classes);
  compare(by_columns("(3, 2)", {1, 2, 3, nan, 5, 6}), "third class", classes);
  compare(by_columns("(3, 2)", {2, 2, 1, 4, 5, 6}), accepted, classes);
}

TEST_CASE("Targets and weights follow the rows of the data") {
  const Folder folder;
  const std::string table = "a,b\n1.000000000000,2\n3,4\n5,6\n7,8\n";
  const std::vector<Refusal> vectors{
      {"w\n1\n1\n2\n2\n", accepted},
      {"0 0 0 1", accepted},
      {"3\n3\n3\n3\n", accepted},
      {by_columns("(1, 4)", {0, 1, 1, 0}), accepted},
      {market + "array real general\n1 4\n1\n1\n1\n2\n", accepted},
      {market + "coordinate real general\n4 1 2\n4 1 2\n1 1 2\n", accepted},
      {"0\n0\n0\n0\n", "all weights are zero"},
      {"1\n1\n1\n", "has 3 values"},
      {npy_doubles("(4,)", {1, 1, 1, -1}), "row 4, column 1"}};
  for (const Refusal& vector : vectors) {
    app::TrainingFiles files = with_target_file(vector.content);
    files.weights = files.target_file;
    compare(table, vector.message, files);
    files.target_kind = TargetKind::two_classes;
    compare(npy_doubles("(4,)", {1, 2, 3, 4}),
            vector.content[0] == '3' ? "one class" : vector.message, files);
  }
  app::TrainingFiles files;
  files.weights = "absent";
  compare(table, "absent: ", files);
}

/// By this thread so far, as Linux counts them.
std::optional<double> bytes_read() {
  std::string key;
  double bytes = 0;
  if (std::ifstream("/proc/thread-self/io") >> key >> bytes) return bytes;
  return std::nullopt;
}

TEST_CASE("Each rank reads and holds only about its share") {
  if (!bytes_read()) {
    WARN("this system does not count the bytes that a thread reads");
    return;
  }
  const Folder folder;
  constexpr int count = 8;
  constexpr int rows = 4000;
  const std::string line = std::string(2000, ' ') + '\n';  // Long, yet quick to parse.
  std::string entries;
  for (int i = rows; i > 0; --i) entries.append(std::to_string(i)).append(" 1 1").append(line);
  const Numbers zeros(std::size_t{rows} * 250);
  for (const std::string& content :
       {repeated("1," + std::string(2000, '0') + '\n', rows), repeated("1 1:2" + line, rows),
        (market + "coordinate real general\n4000 2 4000\n").append(entries),
        market + "array real general\n4000 1\n" + repeated("1" + line, rows),
        npy_doubles("(4000, 250)", zeros), by_columns("(4000, 250)", zeros)}) {
    INFO(content.substr(0, 60));
    app::TrainingFiles files = with_target_file(repeated("1\n", rows));
    files.data = "data";
    files.hints.delimiter = ',';  // Finding it takes 1,000 of these long lines.
    write_file(files.data, content);
    const auto measure = [&](int size) {
      std::vector<std::pair<double, double>> bytes_and_values(size);
      on_ranks(size, [&](const detail::Ranks& ranks) {
        const double before = *bytes_read();
        const auto data = app::load_for_fitting<double>(files, ranks);
        bytes_and_values[ranks.rank()] = {
            *bytes_read() - before, data.features.values.capacity() + data.targets.capacity()};
      });
      return bytes_and_values;
    };
    const auto alone = measure(1)[0];
    for (const auto& share : measure(count)) {
      CHECK(share.first < 2 * alone.first / count);
      CHECK(share.second < 1.05 * alone.second / count);
    }
  }
}

}  // namespace acgm::test::shares_tests
