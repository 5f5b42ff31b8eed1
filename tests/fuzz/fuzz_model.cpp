#include "app/io/errors.hpp"
#include "app/model/model_file.hpp"
#include "tests/fuzz/harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace acgm;
  app::ModelFile model;
  try {
    model = app::read_model(fuzz::file_of(fuzz::as_text(data, size)));
  } catch (const app::InputError&) {
    return 0;
  }
  app::OutputFile file("written.json");
  app::write_model(file, model);
  file.commit();
  const app::ModelFile again = app::read_model(file.path());
  fuzz::expect(again.model.coefficients == model.model.coefficients &&
                   again.model.intercept == model.model.intercept &&
                   again.model.class_intercepts == model.model.class_intercepts &&
                   again.schema.level_counts() == model.schema.level_counts() &&
                   again.path.size() == model.path.size() &&
                   again.schema.column_names == model.schema.column_names,
               "a model reads back as it was written");
  return 0;
}
