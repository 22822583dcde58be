// A Gazebo Classic world plugin that steps the world only when it is asked to.
//
// It talks over an inherited socket, in native doubles. It waits for a request, carries it out,
// and answers with (position, velocity) for each joint. A request is one of:
//   steps > 0, then a torque for each joint: hold the torques for that many physics steps;
//   0, then (position, velocity) for each joint: put the joints there.

#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Joint.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/PhysicsEngine.hh>
#include <gazebo/physics/World.hh>

namespace {

[[noreturn]] void Fail(const std::string &reason) {
  std::cerr << reason << std::endl;
  std::_Exit(1);
}

class Lockstep : public gazebo::WorldPlugin {
 public:
  void Load(gazebo::physics::WorldPtr world, sdf::ElementPtr config) override {
    if (world->Physics()->GetType() != "dart") Fail("this Gazebo was built without DART");
    socket_ = config->Get<int>("socket");
    const auto joint_name = config->Get<std::string>("joint");
    for (auto tag = config->GetElement("robot"); tag; tag = tag->GetNextElement("robot")) {
      const auto name = tag->Get<std::string>();
      const auto model = world->ModelByName(name);
      const auto joint = model ? model->GetJoint(joint_name) : nullptr;
      if (!joint) Fail("the world has no joint " + name + "::" + joint_name);
      joints_.push_back(joint);
    }
    connection_ = gazebo::event::Events::ConnectWorldUpdateBegin(
        [this](const gazebo::common::UpdateInfo &) { BeforeStep(); });
  }

 private:
  void BeforeStep() {
    while (steps_left_ == 0) {
      if (answer_due_) SendStates();
      answer_due_ = true;
      steps_left_ = static_cast<long>(Receive(1)[0]);
      if (steps_left_ == 0) {
        Place(Receive(2 * joints_.size()));
      } else {
        torques_ = Receive(joints_.size());
      }
    }
    // Gazebo clears a joint's force after each step.
    for (size_t i = 0; i < joints_.size(); ++i) joints_[i]->SetForce(0, torques_[i]);
    --steps_left_;
  }

  void Place(const std::vector<double> &states) {
    for (size_t i = 0; i < joints_.size(); ++i) {
      joints_[i]->SetPosition(0, states[2 * i]);
      joints_[i]->SetVelocity(0, states[2 * i + 1]);
    }
  }

  void SendStates() {
    std::vector<double> states;
    for (const auto &joint : joints_) {
      states.push_back(joint->Position(0));
      states.push_back(joint->GetVelocity(0));
    }
    Transfer(states, [this](char *at, size_t n) { return send(socket_, at, n, MSG_NOSIGNAL); });
  }

  std::vector<double> Receive(size_t count) {
    std::vector<double> values(count);
    Transfer(values, [this](char *at, size_t n) { return recv(socket_, at, n, 0); });
    return values;
  }

  // Move all of `values`. A closed socket means that the run is over, and there is nothing to save.
  template <typename Move>
  static void Transfer(std::vector<double> &values, Move move) {
    auto *bytes = reinterpret_cast<char *>(values.data());
    const size_t size = values.size() * sizeof(double);
    for (size_t done = 0; done < size;) {
      const ssize_t moved = move(bytes + done, size - done);
      if (moved > 0) {
        done += moved;
      } else if (moved == 0 || errno != EINTR) {
        std::_Exit(0);
      }
    }
  }

  int socket_ = -1;
  long steps_left_ = 0;
  bool answer_due_ = false;
  std::vector<double> torques_;
  std::vector<gazebo::physics::JointPtr> joints_;
  gazebo::event::ConnectionPtr connection_;
};

}  // namespace

GZ_REGISTER_WORLD_PLUGIN(Lockstep)
