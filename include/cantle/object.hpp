// The owner of a handle, with its options, figures and callbacks.
#ifndef CANTLE_OBJECT_HPP
#define CANTLE_OBJECT_HPP

#include <functional>
#include <map>
#include <memory>
#include <type_traits>
#include <variant>

#include "communicator.hpp"

namespace cantle {

// A name with a number, a boolean or a text: {{"tolerance", 1e-6}, {"method", "schur"}}.
struct Option {
    template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
    Option(std::string key, Number number) : name(std::move(key)), value(static_cast<double>(number)) {}
    Option(std::string key, std::string words) : name(std::move(key)), value(std::move(words)) {}

    std::string name;
    std::variant<double, std::string> value;
};

using Options = std::vector<Option>;
using Figures = std::map<std::string, std::variant<double, std::string>>;
using Log = std::function<void(const std::string &line)>;
using Progress = std::function<bool(const Iteration &latest)>; // true stops the call

inline std::vector<Description> describe_options() { return detail::describe(cantle_describe_option); }
inline std::vector<Description> describe_figures() { return detail::describe(cantle_describe_figure); }

// What Problem, Solver, SaddlePoint and SparseLDL have in common.
template <class Handle> class Object {
public:
    // For calls of cantle.h. Null after a move.
    Handle *handle() const noexcept { return state_ ? state_->handle : nullptr; }

    void set(const Options &options) {
        for (const auto &[name, value] : options) {
            if (const double *number = std::get_if<double>(&value))
                detail::call(cantle_set_option, handle(), name.c_str(), *number);
            else
                detail::call(cantle_set_option_text, handle(), name.c_str(), std::get<std::string>(value).c_str());
        }
    }

    double option(const std::string &name) const { return number(cantle_get_option, name); }
    double figure(const std::string &name) const { return number(cantle_get_figure, name); }
    std::string option_text(const std::string &name) const {
        return detail::text(cantle_get_option_text, handle(), name.c_str());
    }
    std::string figure_text(const std::string &name) const {
        return detail::text(cantle_get_figure_text, handle(), name.c_str());
    }

    // An empty function removes the callback.
    void on_log(Log log) {
        detail::call(cantle_set_log, handle(), log ? &Object::forward_log : nullptr, state_.get());
        state_->log = std::move(log);
        watch();
    }

    void on_progress(Progress progress) {
        watch();
        state_->progress = std::move(progress);
    }

protected:
    Object(int (*create)(Handle **), int (*destroy)(Handle *), const Options &options, const Communicator &comm)
        : state_(std::make_unique<State>()) {
        detail::call(create, &state_->handle);
        state_->destroy = destroy;
        set(options);
        attach(comm);
    }

    Communicator comm() const { return state_ ? state_->comm : Communicator(); }
    Index count(const char *name) const { return static_cast<Index>(figure(name)); }

    void attach(const Communicator &to) {
        if (to.handle() == comm().handle())
            return;
        detail::call(cantle_set_comm, handle(), to.handle());
        state_->comm = to;
    }

private:
    // On the heap, so that the callbacks' context stays where it is when the object moves.
    struct State {
        Handle *handle = nullptr;
        int (*destroy)(Handle *) = nullptr;
        Log log;
        Progress progress;
        Communicator comm;

        ~State() {
            if (destroy)
                destroy(handle);
        }
    };

    template <class Function> double number(Function function, const std::string &name) const {
        double value = 0;
        detail::call(function, handle(), name.c_str(), &value);
        return value;
    }

    // The progress callback is also how an exception in the log stops the call.
    void watch() { detail::call(cantle_set_progress, handle(), &Object::forward_progress, state_.get()); }

    static void forward_log(void *context, const char *line) noexcept {
        if (!detail::has_failed())
            detail::guard([&] { return static_cast<State *>(context)->log(line), false; });
    }

    static int forward_progress(void *context, const Iteration *latest) noexcept {
        const Progress &progress = static_cast<State *>(context)->progress;
        return detail::guard([&] { return detail::has_failed() || (progress && progress(*latest)); });
    }

    std::unique_ptr<State> state_;
};

} // namespace cantle

#endif
