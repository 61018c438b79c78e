#include "job/objective_types.hpp"

#include <nlohmann/json.hpp>

namespace colonnade {

std::vector<std::string> objective_types(const Job::Contents& job) {
  const auto document = nlohmann::json::parse(job.resolved);
  std::vector<std::string> types;
  for (std::size_t i = 0; i < job.problem.cases.size(); ++i) {
    const bool own = document.contains("cases") && document["cases"].at(i).contains("objective");
    const nlohmann::json& owner = own ? document["cases"][i] : document;
    types.push_back(owner.contains("objective") ? owner["objective"].at("type").get<std::string>() : "");
  }
  return types;
}

}  // namespace colonnade
