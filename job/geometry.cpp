#include "job/geometry.hpp"

namespace colonnade {

void for_each_light(const JsonOptions& job, const std::function<void(const JsonOptions&)>& visit) {
  visit(job);
  job.for_each("cases", visit);
}

void for_each_monitor(const JsonOptions& job, const std::function<void(const JsonOptions&)>& visit) {
  if (!job.has("monitors")) return;
  for (const std::string& name : job.object("monitors").keys()) visit(job.object("monitors").object(name));
}

}  // namespace colonnade
