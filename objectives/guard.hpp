// A wrapper that keeps a faulty objective from passing unnoticed.
#pragma once

#include <memory>
#include <string>

#include "colonnade/objective.hpp"

namespace colonnade {

/// `who` names it in messages.
std::shared_ptr<const Objective> guard(std::unique_ptr<Objective> objective, std::string who);

}  // namespace colonnade
