// Wrappers that keep a faulty objective or parametrization from passing unnoticed.
#pragma once

#include <memory>
#include <string>

#include "colonnade/plugin.hpp"

namespace colonnade {

/// Calls `action`. An exception that is not Colonnade's own becomes a Fault, which says that `who` threw it.
template <class Fault, class Action>
auto blame(const std::string& who, const Action& action) {
  try {
    return action();
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw Fault(who + " threw an exception: " + error.what());
  } catch (...) {
    throw Fault(who + " threw an exception that is not a std::exception");
  }
}

/// `who` names it in messages.
std::shared_ptr<const Objective> guard(std::unique_ptr<Objective> objective, std::string who);
std::shared_ptr<const Parametrization> guard(std::unique_ptr<Parametrization> parametrization,
                                             std::string who, const Region& region);

}  // namespace colonnade
